import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { redactUrls, withoutTrailingSlashes } from '../base/urls.js';
import { describeFailure } from '../io/process.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { tiedIndexes } from './indexes.js';
import { indexFlags, indexUrls, type Resolver } from './installer.js';
import { UpstreamUnavailable } from './resolution-cache.js';
import type { ResolveRequest } from './resolve-request.js';
import type { Resolution } from './upstream-facts.js';
import { OLDEST_UV_WITH_EXPLICIT_INDEXES } from './uv/uv-installer.js';

/** Runs the real resolver in a scratch folder, so that no file of the project is read as code or written. */
export async function resolveWith(
  given: Resolver,
  request: ResolveRequest,
  moreFlags: readonly string[] = [],
): Promise<Resolution> {
  await requireTies(given, request);
  const resolver = await withSupplementalIndexes(given);
  const { tool } = resolver.installer;
  return withScratchFolder((folder) => {
    writeFileSync(join(folder, 'constraints.txt'), request.constraints.join('\n'));
    const flags = [
      '--constraint',
      'constraints.txt',
      ...indexFlags(resolver.indexes),
      ...(request.asOf ? [tool.flags.uploadedBefore, request.asOf] : []),
      ...(request.buildSources ? [] : ['--only-binary', ':all:']),
    ];
    return tool.resolve(resolver, request, folder, [...flags, ...moreFlags]);
  });
}

/** A resolver that cannot keep a package to its own index would name it to the others. */
async function requireTies(resolver: Resolver, { indexOf }: ResolveRequest): Promise<void> {
  const [name] = Object.entries(indexOf).find(([, url]) => tiedIndexes(resolver.indexes).includes(url)) ?? [];
  if (name === undefined || (await resolver.installer.tool.canTieToIndex(resolver))) return;
  throw new UpstreamUnavailable(
    `${name} must come from its own index, and only uv ${OLDEST_UV_WITH_EXPLICIT_INDEXES} or later can keep to that. Install it`,
  );
}

/** Poetry asks a supplemental index only when the others have no release that fits. */
async function withSupplementalIndexes(resolver: Resolver): Promise<Resolver> {
  const { installer, indexes } = resolver;
  const fallback = indexUrls(indexes, 'supplemental');
  if (!fallback.length) return resolver;
  const main = indexUrls(indexes, 'default')[0] ?? (await builtInIndex(resolver));
  const ordered = installer.tool.indexVariables({ extra: indexUrls(indexes, 'extra'), main, fallback });
  return { ...resolver, installer: { ...installer, variables: { ...installer.variables, ...ordered } } };
}

/** The index that the installer uses when none is configured. */
export function builtInIndex(resolver: Resolver): Promise<string> {
  const { name, printDefaultIndex } = resolver.installer.tool;
  return withScratchFolder(async (folder) => {
    const result = await printDefaultIndex(resolver, folder);
    const url = /--index-url\s[^]{0,200}?(https?:\/\/[^\s)]+)/.exec(result.stdout)?.[1];
    if (!url) throw new UpstreamUnavailable(`${name} did not name its index: it ${describeFailure(result)}`);
    return withoutTrailingSlashes(redactUrls(url));
  });
}
