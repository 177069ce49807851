import { statSync } from 'node:fs';
import type { Variables } from '../base/runtime.js';
import type { Environment } from '../environment/environment.js';
import { systemAuthorities } from '../io/certificates.js';
import { findPrograms } from '../io/paths.js';
import type { ProcessOptions } from '../io/process.js';
import { compareVersionTexts } from '../packaging/version.js';
import type { IndexEntry } from '../project/project.js';
import { type Indexes, withLogin } from './indexes.js';

/** uv or pip, set up for the project's indexes. */
export interface InstallerProgram extends ProcessOptions {
  readonly kind: 'uv' | 'pip';
  /** Changes with its release, and is known without starting it. */
  readonly identity: string;
  /** The words of `pip SUBCOMMAND` for the environment of this interpreter. */
  readonly command: (subcommand: string, python: string) => string[];
}

const SECONDS = 900;
/** The release of pip that has `--dry-run`, `--report` and `--python`. */
const OLDEST_PIP = '22.3';

/** uv when it is present, unless `preferred` says pip; otherwise the environment's pip, or the one on `PATH`. */
export function findInstaller(
  environment: Environment,
  indexes: Indexes,
  variables: Variables,
  preferred: 'uv' | 'pip' = 'uv',
): InstallerProgram | undefined {
  const [uv] = findPrograms('uv', variables);
  const ownPip = environment.distributions.get('pip')?.version;
  const hasPip = ownPip !== undefined && compareVersionTexts(ownPip, OLDEST_PIP) >= 0;
  if (uv && !(preferred === 'pip' && hasPip)) {
    const command: InstallerProgram['command'] = (subcommand, python) => [
      uv,
      'pip',
      subcommand,
      '--python',
      python,
      '--color',
      'never',
    ];
    return {
      kind: 'uv',
      identity: `uv ${statSync(uv).size}`,
      command,
      seconds: SECONDS,
      variables: uvVariables(indexes, variables),
    };
  }
  const pip = hasPip
    ? [environment.executable, '-m', 'pip']
    : ['pip', 'pip3'].flatMap((name) => findPrograms(name, variables)).slice(0, 1);
  if (!pip.length) return undefined;
  const command: InstallerProgram['command'] = (subcommand, python) => [
    ...pip,
    ...(hasPip && python === environment.executable ? [] : ['--python', python]),
    subcommand,
  ];
  return {
    kind: 'pip',
    identity: `pip ${hasPip ? ownPip : 'on PATH'}`,
    command,
    seconds: SECONDS,
    variables: pipVariables(indexes, variables),
  };
}

export function indexUrls(indexes: Indexes, ...roles: IndexEntry['role'][]): string[] {
  return indexes.entries.filter(({ role }) => roles.includes(role)).map(({ url }) => withLogin(url, indexes));
}

const joined = (words: readonly string[], separator = ' '): string | undefined => words.join(separator) || undefined;

function uvVariables(indexes: Indexes, variables: Variables): Variables {
  const { proxy, certificates, clientCertificate, fromPip, trustedHosts } = indexes;
  return {
    ...variables,
    // A request has these constraints in it already.
    UV_CONSTRAINT: undefined,
    ...uvIndexVariables(indexUrls(indexes, 'extra'), indexUrls(indexes, 'default')[0]),
    UV_FIND_LINKS: joined(indexUrls(indexes, 'links'), ','),
    UV_INDEX_STRATEGY: variables.UV_INDEX_STRATEGY ?? (fromPip ? 'unsafe-best-match' : undefined),
    UV_INSECURE_HOST: joined(trustedHosts),
    UV_PYTHON_DOWNLOADS: 'never',
    // pip trusts the system's authorities, and uv by itself does not.
    SSL_CERT_FILE: certificates ?? (fromPip && !variables.SSL_CERT_DIR ? systemAuthorities() : undefined),
    SSL_CLIENT_CERT: clientCertificate,
    ...(proxy && { HTTP_PROXY: proxy, HTTPS_PROXY: proxy }),
  };
}

/** uv asks the indexes in this order. Before 0.4.23 it knew only the second pair of names, and would use its own index. */
export function uvIndexVariables(first: readonly string[], last: string | undefined): Variables {
  return { UV_INDEX: joined(first), UV_DEFAULT_INDEX: last, UV_EXTRA_INDEX_URL: joined(first), UV_INDEX_URL: last };
}

function pipVariables(indexes: Indexes, variables: Variables): Variables {
  return {
    ...variables,
    PIP_INDEX_URL: joined(indexUrls(indexes, 'default')),
    PIP_EXTRA_INDEX_URL: joined(indexUrls(indexes, 'extra')),
    PIP_FIND_LINKS: joined(indexUrls(indexes, 'links')),
    PIP_CONSTRAINT: undefined,
    PIP_CERT: indexes.certificates,
    PIP_TRUSTED_HOST: joined(indexes.trustedHosts),
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    PIP_NO_INPUT: '1',
    PIP_REQUIRE_HASHES: '0',
    PIP_REQUIRE_VIRTUALENV: '0',
    PIP_RETRIES: variables.PIP_RETRIES ?? '2',
  };
}

/** The flag, the same for both installers, that keeps them from every index where the project wants that. */
export function indexFlags({ entries }: Indexes): string[] {
  return entries.some(({ role }) => role === 'none') ? ['--no-index'] : [];
}
