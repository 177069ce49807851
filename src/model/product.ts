export const VERSION = '1.0.0';

/** The GitHub repository that templates and starter workflows point at. */
export const REPOSITORY = 'org/pyguard-action';
