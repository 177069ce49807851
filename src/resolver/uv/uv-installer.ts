import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Variables } from '../../base/runtime.js';
import { systemAuthorities } from '../../io/certificates.js';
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
import { resolveWithUv } from './uv-resolve.js';

/** The first release of uv that can tie a package to an index. */
export const OLDEST_UV_WITH_EXPLICIT_INDEXES = '0.4.23';

const uv: Installer = {
  name: 'uv',
  flags: {
    uploadedBefore: '--exclude-newer',
    noCache: '--no-cache',
    noBytecode: [],
    noQuestions: [],
    universal: '--universal',
  },
  resolve: resolveWithUv,
  async canTieToIndex({ installer, python }) {
    const [program = ''] = installer.command('compile', python);
    const { stdout } = await runProcess([program, '--version'], installer);
    return compareVersionTexts(/\d[\d.]+/.exec(stdout)?.[0] ?? '0', OLDEST_UV_WITH_EXPLICIT_INDEXES) >= 0;
  },
  async printDefaultIndex({ installer, python }, cwd) {
    const args = ['-', '--emit-index-url', '--quiet', '--output-file', 'out.txt'];
    const result = await runProcess([...installer.command('compile', python), ...args], { ...installer, cwd });
    return result.status === 0 ? { ...result, stdout: readFileSync(join(cwd, 'out.txt'), 'utf8') } : result;
  },
  indexVariables({ extra, main, fallback }) {
    const all = [...extra, main, ...fallback];
    return { ...inOrder(all.slice(0, -1), all.at(-1)), UV_INDEX_STRATEGY: 'unsafe-first-match' };
  },
  onlyIndexVariables: (url) => inOrder([], url),
  // uv splits this value at spaces. The install runs in the file's folder, so its name is enough.
  buildConstraints: (file) => ({ flags: ['--build-constraint', basename(file)], variables: {} }),
  readBuildLog: readUvLog,
};

export function findUv(indexes: Indexes, variables: Variables): InstallerProgram | undefined {
  const [program] = findPrograms('uv', variables);
  if (!program) return undefined;
  return {
    tool: uv,
    identity: `uv ${statSync(program).size}`,
    command: (subcommand, python) => [program, 'pip', subcommand, '--python', python, '--color', 'never'],
    seconds: INSTALLER_SECONDS,
    variables: uvVariables(indexes, variables),
  };
}

function uvVariables(indexes: Indexes, variables: Variables): Variables {
  const { proxy, certificates, clientCertificate, fromPip, trustedHosts } = indexes;
  return {
    ...variables,
    // A request has these constraints in it already.
    UV_CONSTRAINT: undefined,
    ...inOrder(indexUrls(indexes, 'extra'), indexUrls(indexes, 'default')[0]),
    UV_FIND_LINKS: listVariable(indexUrls(indexes, 'links'), ','),
    UV_INDEX_STRATEGY: variables.UV_INDEX_STRATEGY ?? (fromPip ? 'unsafe-best-match' : undefined),
    UV_INSECURE_HOST: listVariable(trustedHosts),
    UV_PYTHON_DOWNLOADS: 'never',
    // pip trusts the system's authorities, and uv by itself does not.
    SSL_CERT_FILE: certificates ?? (fromPip && !variables.SSL_CERT_DIR ? systemAuthorities() : undefined),
    SSL_CLIENT_CERT: clientCertificate,
    ...(proxy && { HTTP_PROXY: proxy, HTTPS_PROXY: proxy }),
  };
}

/** uv asks the indexes in this order. Before 0.4.23 it knew only the second pair of names, and would use its own index. */
function inOrder(first: readonly string[], last: string | undefined): Variables {
  const extra = listVariable(first);
  return { UV_INDEX: extra, UV_DEFAULT_INDEX: last, UV_EXTRA_INDEX_URL: extra, UV_INDEX_URL: last };
}

function readUvLog(log: string): BuildLog {
  const [, name, version] = /Failed to (?:download and )?build `([\w.-]+)==([^`]+)`/.exec(log) ?? [];
  const lists = [...log.matchAll(/Installing (?:extra )?build requirements?: (.*)/gi)].map(([, list = '']) => list);
  return {
    failed: name ? { name: normalizeName(name), version } : undefined,
    buildDependencies: toVersions(lists.flatMap((list) => [...list.matchAll(/([\w.-]+)==([^\s,]+)/g)])),
  };
}
