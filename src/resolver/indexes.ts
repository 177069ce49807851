import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { unique, uniqueBy } from '../base/collections.js';
import type { Variables } from '../base/runtime.js';
import { splitOnSpaces } from '../base/text.js';
import { percentDecode } from '../base/urls.js';
import type { Network } from '../io/http-types.js';
import { isFile } from '../io/paths.js';
import { indexEntry } from '../project/declare.js';
import { table, texts } from '../project/lenient.js';
import { MANAGERS } from '../project/manager-table.js';
import { uvIndexes } from '../project/managers/uv/uv-settings.js';
import type { IndexEntry, Project } from '../project/project.js';
import { jobConstraints } from './job-constraints.js';
import { netrcLogin } from './netrc.js';
import { pipIndexes, pipSettings } from './pip/pip-config.js';
import { uvIndexesInVariables, uvUserSettings } from './uv/uv-config.js';

export type Login = readonly [user: string, password: string];

/** Where the project gets its packages. No URL is built in: without a default here, the resolver names its own. */
export interface Indexes {
  readonly entries: readonly IndexEntry[];
  /** They were configured for pip, which takes the best version of all indexes; uv takes the first index that has one. */
  readonly fromPip: boolean;
  readonly login: (url: string) => Login | undefined;
  readonly proxy?: string;
  readonly certificates?: string;
  readonly clientCertificate?: string;
  /** Hosts whose certificate pip is told not to check, or that it may reach without TLS. */
  readonly trustedHosts: readonly string[];
  /** Files of constraints that the job applies to every install. */
  readonly constraintFiles: readonly string[];
}

/** The installers run in a scratch folder, where a relative path would mean something else. */
const localPath = (entry: string): string => (entry.startsWith('file:') ? fileURLToPath(entry) : resolve(entry));

export function findIndexes({ manifests, locks }: Project, variables: Variables, prefix: string): Indexes {
  const pip = pipSettings(variables, prefix);
  const uvUser = uvUserSettings(variables);
  const constraints = jobConstraints(variables, prefix);
  const ofUv = uvIndexesInVariables(variables);
  const flat = manifests.flatMap(({ indexes = [] }) =>
    indexes.flatMap(({ url, role }) => (role === 'links' ? url : [])),
  );
  const ofUvUser = [uvUser, table(uvUser.pip)].flatMap((settings) => uvIndexes(settings));
  // A lock does not say whether a URL is a flat list of files, and the manifest does.
  const ofProject = uniqueBy(
    [...manifests, ...locks].filter(({ main }) => main).flatMap(({ indexes = [] }) => indexes),
    ({ url, role }) => (flat.includes(url) ? url : `${role} ${url}`),
  );
  const ofPip = pipIndexes(pip);
  const usesUv = locks.some(({ manager }) => manager === 'uv');
  const expand = (text: string): string =>
    text.replace(/\$\{(\w+)\}|\$(\w+)/g, (all, a?: string, b?: string) => variables[a ?? b ?? ''] ?? all);
  const all = [...ofUv, ...ofProject, ...ofUvUser, ...ofPip].map((entry) =>
    indexEntry(expand(entry.withCredentials?.() ?? entry.url), entry.role, entry.name),
  );

  const applying = usesUv ? all.slice(0, all.length - ofPip.length) : all;
  const chosen = applying.find(({ role }) => role === 'default');
  const others = applying.filter(({ role, url }) => role !== 'default' && url !== chosen?.url);
  return {
    entries: [...uniqueBy(others, ({ url }) => url), ...(chosen ? [chosen] : [])],
    fromPip: !usesUv && !ofUv.length && !ofUvUser.length,
    login: (url) => loginFor(url, all, variables),
    proxy: pip('proxy'),
    certificates: [pip('cert'), variables.SSL_CERT_FILE, variables.REQUESTS_CA_BUNDLE, variables.CURL_CA_BUNDLE].find(
      (file) => file && isFile(file),
    ),
    clientCertificate: variables.SSL_CLIENT_CERT ?? pip('client-cert'),
    trustedHosts: unique([
      ...[pip('trusted-host'), variables.UV_INSECURE_HOST].flatMap(splitOnSpaces),
      ...texts(uvUser['allow-insecure-host']),
      ...manifests.flatMap(({ trustedHosts = [] }) => trustedHosts),
    ]),
    constraintFiles: unique([...(usesUv ? [] : constraints.pip), ...constraints.uv].map(localPath)).filter(isFile),
  };
}

/** pip's order: the index's own URL, then another configured one on its host, then netrc. */
function loginFor(url: string, entries: readonly IndexEntry[], variables: Variables): Login | undefined {
  if (!URL.canParse(url)) return undefined;
  const { origin, hostname } = new URL(url);
  const onHost = entries.filter((entry) => URL.canParse(entry.url) && new URL(entry.url).origin === origin);
  const logins = [...onHost.filter((entry) => entry.url === url), ...onHost].map(
    ({ name = '', withCredentials }): Login | undefined => {
      const rawUrl = withCredentials?.() ?? '';
      const { username, password } = URL.canParse(rawUrl) ? new URL(rawUrl) : { username: '', password: '' };
      if (username || password) return [percentDecode(username), percentDecode(password)];
      const prefix = MANAGERS.flatMap(({ loginVariablePrefix }) => loginVariablePrefix ?? [])
        .map((start) => start + name.toUpperCase().replace(/\W/g, '_'))
        .find((start) => variables[`${start}_USERNAME`] || variables[`${start}_PASSWORD`]);
      return prefix === undefined
        ? undefined
        : [variables[`${prefix}_USERNAME`] ?? '', variables[`${prefix}_PASSWORD`] ?? ''];
    },
  );
  return logins.find(Boolean) ?? netrcLogin(hostname, variables);
}

/** The URL with its login in it, for an environment variable of the resolver. Never for an argument, which others can read. */
export function withLogin(url: string, { login }: Indexes): string {
  const found = login(url);
  return found ? url.replace('://', `://${found.map(encodeURIComponent).join(':')}@`) : url;
}

export function networkFor(
  { proxy, certificates, clientCertificate, trustedHosts }: Indexes,
  limits: Network,
): Network {
  return { ...limits, proxy, trustedHosts, authorities: certificates, clientCertificate };
}

/** The indexes that serve only the packages that a lock or manifest ties to them. Those names go to no other index. */
export function tiedIndexes({ entries }: Indexes): string[] {
  return entries.filter(({ role }) => role === 'explicit' || role === 'supplemental').map(({ url }) => url);
}
