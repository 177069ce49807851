export const VERSION = '1.2.0';

/** The GitHub repository that templates and starter workflows point at. */
export const REPOSITORY = 'org/pyguard-action';

/** What pip installs the launcher from. An archive needs no git. */
export const LAUNCHER_SOURCE = `https://github.com/${REPOSITORY}/archive/{version}.tar.gz#subdirectory=python`;
