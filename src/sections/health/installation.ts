import { condaOwners } from '../../baseline/conda-owners.js';
import type { Distribution, Environment } from '../../environment/environment.js';
import { type Problem, problem } from '../problem.js';
import { listed, listedCode, shellWord } from '../../base/text.js';
import { remembered } from '../../base/memoize.js';
import { tagFits } from '../../packaging/tags.js';

const RECREATE = 'Delete the environment, and any cache that holds it, and create it again.';

export function incompatibleWheels({ python, platform, markers, glibcVersion, distributions }: Environment): Problem[] {
  const target = { ...python, ...platform, glibcVersion };
  const here = `${python.implementation} ${python.version} on ${platform.os} ${platform.architecture}`;
  // conda rebuilds its packages and leaves their wheels' tags as they were.
  const fits = remembered((tag) => tagFits(tag, target));
  const misfits = [...distributions.values()].filter(
    ({ tags, installer }) => tags.length && installer !== 'conda' && !tags.some(fits),
  );
  const isRosetta =
    platform.os === 'macos' && platform.architecture === 'x86_64' && markers.platform_version?.includes('_ARM64');
  return [
    ...misfits.map(({ name, version, tags: [tag = ''] }) =>
      problem('wheel-incompatible', name, tag, `${name} ${version} was built for \`${tag}\`, and this is ${here}.`, {
        fix: `${RECREATE} Put the Python version and the architecture into the cache's key.`,
      }),
    ),
    ...(isRosetta
      ? [
          problem(
            'wheel-incompatible',
            'python',
            'Rosetta',
            'This is an Intel Python under Rosetta, so it gets Intel wheels and runs slowly.',
            {
              severity: 'minor',
              fix: 'Install an arm64 Python, and create the environment with it.',
            },
          ),
        ]
      : []),
  ];
}

export function baseGone(): Problem {
  return problem('environment-broken', 'python', undefined, 'The Python that this environment was made from is gone.', {
    fix: RECREATE,
  });
}

export function brokenEnvironment({
  python,
  venv,
  isBaseGone,
  strayScripts,
  distributions,
  condaPackages,
}: Environment): Problem[] {
  const broken = (subject: string, detail: string, message: string, fix: string): Problem =>
    problem('environment-broken', subject, detail, message, { fix });
  const madeFor = /^\d+\.\d+/.exec(venv?.version_info ?? venv?.version ?? '')?.[0];
  const fromConda = condaOwners(condaPackages);
  const scripts = listedCode(strayScripts, 3);

  function ownersOf({ name, version, twins, installer = '', source }: Distribution): Problem[] {
    const owner = fromConda.get(name);
    // conda's packages are often built by pip, but then from a folder and at conda's version.
    if (owner && (twins.length || (['pip', 'uv'].includes(installer) && (!source || owner.version !== version)))) {
      return [
        broken(
          name,
          'pip and conda',
          `${name} is owned by both conda and pip.`,
          `Run \`pip uninstall ${name}\`, then \`conda install --force-reinstall ${owner.name}\`.`,
        ),
      ];
    }
    const message = `${name} is installed as ${listed([version, ...twins].map((text, i) => (i ? `as ${text}` : text)))}.`;
    return twins.length
      ? [broken(name, 'installed twice', message, `Uninstall ${name} until none is left, then install it once.`)]
      : [];
  }
  return [
    ...(isBaseGone ? [baseGone()] : []),
    ...(madeFor && !python.version.startsWith(`${madeFor}.`)
      ? [
          broken(
            'python',
            'another base',
            `This environment was made for Python ${madeFor}, and its base is now ${python.version}.`,
            RECREATE,
          ),
        ]
      : []),
    ...(scripts
      ? [
          broken(
            'scripts',
            '',
            `The environment was moved or copied: ${scripts} would start a Python at another path.`,
            RECREATE,
          ),
        ]
      : []),
    ...[...distributions.values()].filter(({ name, twins }) => twins.length || fromConda.has(name)).flatMap(ownersOf),
  ];
}

/** What the user's shell would pick in place of the inspected environment. */
export interface Neighbours {
  /** The interpreter of the `pip` on `PATH`, where that is another one. */
  readonly otherPip?: string;
  /** The project's own environment, where that is another one. */
  readonly otherEnvironment?: string;
}

export function confusedEnvironment({ otherPip, otherEnvironment }: Neighbours): Problem[] {
  const confused = (subject: string, message: string, fix: string): Problem[] => [
    problem('environment-confused', subject, undefined, message, { fix }),
  ];
  return [
    ...(otherPip
      ? confused(
          'pip',
          `\`pip\` on PATH installs into \`${otherPip}\`, not into the inspected environment.`,
          'Use `python -m pip`, or activate the environment.',
        )
      : []),
    ...(otherEnvironment
      ? confused(
          otherEnvironment,
          `The project has the environment \`${otherEnvironment}\`, but another one was inspected.`,
          `Pass \`--python ${shellWord(otherEnvironment)}\`, or give the other one a name with \`--environment\`.`,
        )
      : []),
  ];
}
