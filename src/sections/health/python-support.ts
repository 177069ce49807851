import { memoize } from '../../base/memoize.js';
import type { Distribution, Environment } from '../../environment/environment.js';
import { END_OF_LIFE } from '../../packaging/python-releases.js';
import { rangeAllows } from '../../packaging/range.js';
import { minorSeries } from '../../packaging/version.js';
import type { Location, Manifest, Project } from '../../project/project.js';
import { problem, type Problem } from '../problem.js';

/** A file that tells some tool which Python to use. */
export interface PythonPin {
  readonly version: string;
  readonly location: Location;
}

export function unsupportedPython(
  { python, distributions }: Environment,
  project: Project,
  pins: readonly PythonPin[],
  today: string,
): Problem[] {
  // A release candidate counts as its release, as it does for pip.
  const version = /^[\d.]*\d/.exec(python.version)?.[0] ?? python.version;
  const range = project.manifests.find(({ main, requiresPython }) => main && requiresPython)?.requiresPython;
  const isAllowed = memoize((specifier) => rangeAllows({ specifier }, version));
  const packages = [...distributions.values()].filter(
    ({ name, requiresPython = '' }) => !isAllowed(requiresPython) && !(range && project.ownNames.includes(name)),
  );
  return [
    ...(range && !rangeAllows(range, version) ? [outsideProjectRange(python.version, range)] : []),
    ...packages.map((distribution) => outsidePackageRange(python.version, distribution)),
    ...pins.flatMap((pin) =>
      range && !mayAllow(range.specifier, pin.version) ? pinOutOfRange(pin, range.specifier) : [],
    ),
    ...endOfLife(version, today),
  ];
}

function outsideProjectRange(
  python: string,
  { specifier, location }: NonNullable<Manifest['requiresPython']>,
): Problem {
  const message = `Python ${python} is outside the project's \`${specifier}\`.`;
  const fix = `Use a Python that meets \`${specifier}\`, or widen the range.`;
  return problem('python-unsupported', 'python', 'requires-python', message, { fix, location: { ...location } });
}

function outsidePackageRange(python: string, { name, version, requiresPython = '' }: Distribution): Problem {
  const message = `${name} ${version} requires Python \`${requiresPython}\`, and this is ${python}.`;
  const fix = `Install a release of ${name} that supports this Python, or create the environment again.`;
  return problem('python-unsupported', name, '', message, { fix });
}

/** `3.9` stands for whichever 3.9.x the tool picks. */
function mayAllow(specifier: string, version: string): boolean {
  const candidates =
    version.split('.').length > 2 ? [version] : Array.from({ length: 30 }, (_, patch) => `${version}.${patch}`);
  return candidates.some((candidate) => rangeAllows({ specifier }, candidate));
}

function pinOutOfRange({ version, location }: PythonPin, specifier: string): Problem {
  const message = `\`${location.file}\` names Python ${version}, which is outside the project's \`${specifier}\`.`;
  return problem('python-unsupported', location.file, version, message, {
    severity: 'minor',
    fix: `Name a Python that meets \`${specifier}\`.`,
    location: { ...location },
  });
}

function endOfLife(version: string, today: string): Problem[] {
  const series = minorSeries(version);
  const end = END_OF_LIFE[series];
  if (!end || today.slice(0, 7) <= end) return [];
  const message = `Python ${series} reached its end of life in ${end}, and gets no security fixes.`;
  return [
    problem('python-unsupported', 'python', undefined, message, {
      severity: 'info',
      fix: 'See what blocks a newer one with `pyguard forecast --target-python`.',
    }),
  ];
}
