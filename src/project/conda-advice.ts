// How to keep a release of a conda package out, in the words of `environment.yml` or of pixi's manifest.
import { resolve } from 'node:path';
import { unique } from '../base/collections.js';
import { formatList } from '../base/text.js';
import { matchCondaRange, type MatchSpec, parseMatchSpec } from '../packaging/conda.js';
import { rangeAllows } from '../packaging/range.js';
import type { ProjectFiles } from './project-files.js';
import type { Declaration, Project } from './project.js';
import type { Advice, BadRelease } from './range-advice.js';

export interface CondaAdviceFacts {
  readonly project: Project;
  readonly files: ProjectFiles;
  /** conda's name for the platform of the job. */
  readonly subdir: string;
}

const isOfPixi = (file: string): boolean => file.endsWith('.toml');

export function condaAdvice(facts: CondaAdviceFacts, { name, pin, good = '', bad }: BadRelease): Advice {
  const { project, subdir } = facts;
  const wanted = parseMatchSpec(pin) ?? { name, range: '' };
  const manifests = project.manifests.filter(({ declarations }) => declarations.some(({ conda }) => conda));
  const [manifest] = manifests;
  if (!manifest) return { text: `Add \`${pin}\` to the command that installs conda's packages.`, locations: [] };
  const lock = project.locks.find(({ pins }) => pins.some(({ conda }) => conda));
  const relock = lock ? `, and run \`${lock.relock}\`` : '';
  const declared = manifest.declarations.filter((item) => item.conda && item.name === name && rangeAllows(item, bad));
  const { file } = manifest;

  // A build, and many a native library, exists for one platform only. pixi resolves for all of them at once.
  if (isOfPixi(file) && (wanted.build ?? !declared.length)) {
    const table = `${file.endsWith('pixi.toml') ? '' : 'tool.pixi.'}target.${subdir}.dependencies`;
    return {
      text: `Add \`${pixiLine(wanted)}\` to \`${file}\`, under \`[${table}]\`${relock}.`,
      locations: [{ file }],
    };
  }
  const aside = wanted.build ? ' Another platform may not have that build.' : '';
  if (!declared.length) {
    return { text: `Add \`${pin}\` to \`${file}\`, under \`dependencies\`${relock}.${aside}`, locations: [{ file }] };
  }
  const edits = unique(
    declared.map((item) => describeEdit(item, { ...wanted, range: narrowed(item.specifier, wanted, good) }, facts)),
  );
  return { text: `Change ${formatList(edits)}${relock}.${aside}`, locations: declared.map(({ location }) => location) };
}

/** The declared range with the pin's cap. A clause that keeps the good release out goes. */
function narrowed(declared: string, { range: cap }: MatchSpec, good: string): string {
  if (cap.startsWith('==') || declared.includes('|')) return cap;
  const clauses = declared.split(',').map((clause) =>
    clause
      .trim()
      .replace(/^=([^=*]+)$/, '$1.*')
      .replace(/^=(?!=)/, ''),
  );
  return [...clauses.filter((clause) => /^[^<*]/.test(clause) && matchCondaRange(good, clause) === 'yes'), cap].join(
    ',',
  );
}

function pixiLine({ name, range, build }: MatchSpec): string {
  const key = name.includes('.') ? `"${name}"` : name;
  return build ? `${key} = { version = "${range}", build = "${build}" }` : `${key} = "${range}"`;
}

/** The line keeps its channel and its pattern for the build. */
function describeEdit(
  { location: { file, line = 1 } }: Declaration,
  wanted: MatchSpec,
  { files }: CondaAdviceFacts,
): string {
  const { name, range } = wanted;
  if (isOfPixi(file)) return `the range of ${name} to \`${range}\` in \`${file}\``;
  const text = files.text(resolve(files.folder, file))?.split('\n')[line - 1] ?? '';
  const written = /^\s*- +["']?([^#"']+)/.exec(text)?.[1]?.trim() ?? name;
  const build = wanted.build ?? parseMatchSpec(written)?.build;
  const channel = /^\S*::/.exec(written)?.[0] ?? '';
  const tail = build ? `${range.replace(/^==/, '=')}=${build}` : range;
  const spaced = ` ${[range, build].filter(Boolean).join(' ')}`;
  const needsSpace = build ? !range.startsWith('==') : /^\d/.test(range);
  return `\`${written}\` to \`${channel}${name}${needsSpace ? spaced : tail}\` in \`${file}\``;
}
