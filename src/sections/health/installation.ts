import { memoize } from '../../base/memoize.js';
import { formatCodeList, formatList, shellQuote } from '../../base/text.js';
import { type CondaOwner, condaOwners } from '../../baseline/conda-owners.js';
import type { Distribution, Environment } from '../../environment/environment.js';
import { tagFits } from '../../packaging/tags.js';
import { problem, type Problem } from '../problem.js';

const RECREATE = 'Delete the environment, and any cache that holds it, and create it again.';

export function incompatibleWheels({ python, platform, markers, glibcVersion, distributions }: Environment): Problem[] {
  const target = { ...python, ...platform, glibcVersion };
  const here = `${python.implementation} ${python.version} on ${platform.os} ${platform.architecture}`;
  // conda rebuilds its packages and leaves their wheels' tags as they were.
  const fits = memoize((tag) => tagFits(tag, target));
  const incompatible = [...distributions.values()].filter(
    ({ tags, installer }) => tags.length && installer !== 'conda' && !tags.some(fits),
  );
  const problems = incompatible.map(({ name, version, tags: [tag = ''] }) => {
    const message = `${name} ${version} was built for \`${tag}\`, and this is ${here}.`;
    const fix = `${RECREATE} Put the Python version and the architecture into the cache's key.`;
    return problem('wheel-incompatible', name, tag, message, { fix });
  });

  const isRosetta =
    platform.os === 'macos' && platform.architecture === 'x86_64' && markers.platform_version?.includes('_ARM64');
  if (isRosetta) {
    const message = 'This is an Intel Python under Rosetta, so it gets Intel wheels and runs slowly.';
    const fix = 'Install an arm64 Python, and create the environment with it.';
    problems.push(problem('wheel-incompatible', 'python', 'Rosetta', message, { severity: 'minor', fix }));
  }
  return problems;
}

export function baseGone(): Problem {
  return problem('environment-broken', 'python', undefined, 'The Python that this environment was made from is gone.', {
    fix: RECREATE,
  });
}

function broken(subject: string, detail: string, message: string, fix: string): Problem {
  return problem('environment-broken', subject, detail, message, { fix });
}

export function brokenEnvironment(environment: Environment): Problem[] {
  const { python, venv, isBaseGone, strayScripts, distributions, condaPackages } = environment;
  const problems = isBaseGone ? [baseGone()] : [];

  const madeFor = /^\d+\.\d+/.exec(venv?.version_info ?? venv?.version ?? '')?.[0];
  if (madeFor && !python.version.startsWith(`${madeFor}.`)) {
    const message = `This environment was made for Python ${madeFor}, and its base is now ${python.version}.`;
    problems.push(broken('python', 'another base', message, RECREATE));
  }
  if (strayScripts.length) {
    const message = `The environment was moved or copied: ${formatCodeList(strayScripts, 3)} would start a Python at another path.`;
    problems.push(broken('scripts', '', message, RECREATE));
  }
  const owners = condaOwners(condaPackages);
  return [...problems, ...[...distributions.values()].flatMap((item) => installedTwice(item, owners.get(item.name)))];
}

function installedTwice(distribution: Distribution, owner: CondaOwner | undefined): Problem[] {
  const { name, version, duplicateVersions, installer = '', source } = distribution;
  // conda's packages are often built by pip, but then from a folder and at conda's version.
  const isFromPip = ['pip', 'uv'].includes(installer) && (!source || owner?.version !== version);
  if (owner && (duplicateVersions.length || isFromPip)) {
    const fix = `Run \`pip uninstall ${name}\`, then \`conda install --force-reinstall ${owner.name}\`.`;
    return [broken(name, 'pip and conda', `${name} is owned by both conda and pip.`, fix)];
  }
  if (!duplicateVersions.length) return [];
  const message = `${name} is installed ${formatList([version, ...duplicateVersions].map((each) => `as ${each}`))}.`;
  return [broken(name, 'installed twice', message, `Uninstall ${name} until none is left, then install it once.`)];
}

/** What the user's shell would pick in place of the inspected environment. */
export interface Neighbours {
  /** The interpreter of the `pip` on `PATH`, where that is another one. */
  readonly otherPip?: string;
  /** The project's own environment, where that is another one. */
  readonly otherEnvironment?: string;
}

export function confusedEnvironment({ otherPip, otherEnvironment }: Neighbours): Problem[] {
  const problems: Problem[] = [];
  if (otherPip) {
    const message = `\`pip\` on PATH installs into \`${otherPip}\`, not into the inspected environment.`;
    const fix = 'Use `python -m pip`, or activate the environment.';
    problems.push(problem('environment-confused', 'pip', undefined, message, { fix }));
  }
  if (otherEnvironment) {
    const message = `The project has the environment \`${otherEnvironment}\`, but another one was inspected.`;
    const fix = `Pass \`--python ${shellQuote(otherEnvironment)}\`, or give the other one a name with \`--environment\`.`;
    problems.push(problem('environment-confused', otherEnvironment, undefined, message, { fix }));
  }
  return problems;
}
