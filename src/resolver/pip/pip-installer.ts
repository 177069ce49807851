import { pathToFileURL } from 'node:url';
import type { Variables } from '../../base/runtime.js';
import type { Environment } from '../../environment/environment.js';
import { findPrograms } from '../../io/paths.js';
import { runProcess } from '../../io/process.js';
import { normalizeName } from '../../packaging/name.js';
import { compareVersionTexts } from '../../packaging/version.js';
import type { Indexes } from '../indexes.js';
import {
  type BuildLog,
  indexUrls,
  type Installer,
  INSTALLER_SECONDS,
  type InstallerProgram,
  listVariable,
  toVersions,
} from '../installer.js';
import { resolveWithPip } from './pip-resolve.js';

/** The release of pip that has `--dry-run`, `--report` and `--python`. */
const OLDEST_PIP = '22.3';

const pip: Installer = {
  name: 'pip',
  flags: {
    uploadedBefore: '--uploaded-prior-to',
    noCache: '--no-cache-dir',
    noBytecode: ['--no-compile'],
    noQuestions: ['--yes'],
  },
  resolve: resolveWithPip,
  canTieToIndex: () => Promise.resolve(false),
  printDefaultIndex: ({ installer, python }, cwd) =>
    runProcess([...installer.command('install', python), '--help'], {
      ...installer,
      cwd,
      variables: { ...installer.variables, COLUMNS: '500' },
    }),
  // pip has no order of indexes.
  indexVariables: ({ extra, fallback }) => ({ PIP_EXTRA_INDEX_URL: listVariable([...extra, ...fallback]) }),
  onlyIndexVariables: (url) => ({ PIP_INDEX_URL: url, PIP_EXTRA_INDEX_URL: url }),
  buildConstraints(file) {
    // pip splits the value of its variables at spaces, which a URL does not have.
    const url = pathToFileURL(file).href;
    // Before release 25.3, pip takes the constraints for a build from PIP_CONSTRAINT.
    return { flags: [], variables: { PIP_CONSTRAINT: url, PIP_BUILD_CONSTRAINT: url, PIP_USER: '0' } };
  },
  readBuildLog: readPipLog,
};

/** The version of the environment's own pip, where it has one that is new enough. */
export function ownPipVersion({ distributions }: Environment): string | undefined {
  const version = distributions.get('pip')?.version;
  return version !== undefined && compareVersionTexts(version, OLDEST_PIP) >= 0 ? version : undefined;
}

/** The environment's own pip, or else the one on `PATH`. */
export function findPip(
  environment: Environment,
  indexes: Indexes,
  variables: Variables,
): InstallerProgram | undefined {
  const ownVersion = ownPipVersion(environment);
  const words = ownVersion
    ? [environment.executable, '-m', 'pip']
    : ['pip', 'pip3'].flatMap((name) => findPrograms(name, variables)).slice(0, 1);
  if (!words.length) return undefined;
  return {
    tool: pip,
    identity: `pip ${ownVersion ?? 'on PATH'}`,
    command(subcommand, python) {
      const isItsOwn = ownVersion !== undefined && python === environment.executable;
      return [...words, ...(isItsOwn ? [] : ['--python', python]), subcommand];
    },
    seconds: INSTALLER_SECONDS,
    variables: pipVariables(indexes, variables),
  };
}

function pipVariables(indexes: Indexes, variables: Variables): Variables {
  return {
    ...variables,
    PIP_INDEX_URL: listVariable(indexUrls(indexes, 'default')),
    PIP_EXTRA_INDEX_URL: listVariable(indexUrls(indexes, 'extra')),
    PIP_FIND_LINKS: listVariable(indexUrls(indexes, 'links')),
    PIP_CONSTRAINT: undefined,
    PIP_CERT: indexes.certificates,
    PIP_TRUSTED_HOST: listVariable(indexes.trustedHosts),
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    PIP_NO_INPUT: '1',
    PIP_REQUIRE_HASHES: '0',
    PIP_REQUIRE_VIRTUALENV: '0',
    PIP_RETRIES: variables.PIP_RETRIES ?? '2',
  };
}

function readPipLog(log: string): BuildLog {
  const named = /Failed to build '?(?!installable)([\w.-]+)/.exec(log)?.[1];
  const sources = [
    ...log.matchAll(/^\s*(?:Downloading|Processing|Using cached) (?:\S*\/)?([^\s/]+)-(\d[^\s/-]*)\.(?:tar\.\w+|zip)/gm),
  ];
  const [, name = named, version] =
    sources.findLast(([, source = '']) => !named || normalizeName(source) === normalizeName(named)) ?? [];
  // Only what is indented was installed into a build environment.
  const lists = [...log.matchAll(/^ +Successfully installed (.*)/gm)].map(([, list = '']) => list);
  return {
    failed: name ? { name: normalizeName(name), version } : undefined,
    buildDependencies: toVersions(lists.flatMap((list) => [...list.matchAll(/(\S+)-(\d[^\s-]*)/g)])),
  };
}
