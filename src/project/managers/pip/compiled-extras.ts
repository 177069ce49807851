import { normalizeName } from '../../../packaging/name.js';
import { splitRequirement } from '../../../packaging/requirement.js';
import { combineVerdicts, formatDeclaration, stale, unknown } from '../../locks/freshness.js';
import { type Declaration, type Freshness, type InstalledMetadata } from '../../project.js';
import { type CompileCommand } from './compile-command.js';
import { type Inputs } from './compile-inputs.js';
import type { Entry } from './requirements-file.js';

/** Whether the extras that the inputs ask for were compiled. */
export function changedExtras(
  inputs: Inputs,
  entries: readonly Entry[],
  command: CompileCommand | undefined,
  installed?: InstalledMetadata,
): Freshness | undefined {
  const withExtras = inputs.declarations.filter(({ extras }) => extras.length);
  const keepsExtras = command?.values('--no-strip-extras').length || entries.some(({ extras }) => extras.length);
  if (!keepsExtras) {
    return combineVerdicts(
      withExtras.map((asked) => judgeStripped(asked, inputs, entries, installed, command?.target === 'universal')),
    );
  }

  const lacks = ({ name, extras, marker }: Declaration): boolean =>
    !marker && entries.some((entry) => entry.name === name && extras.some((extra) => !entry.extras.includes(extra)));
  const found = withExtras.find(lacks);
  return found && withoutExtra(found);
}

/** The pins do not name their extras, so the package's own metadata has to tell what an extra brings. */
function judgeStripped(
  asked: Declaration,
  { leftOut, declarations }: Inputs,
  entries: readonly Entry[],
  installed: InstalledMetadata | undefined,
  isUniversal: boolean,
): Freshness | undefined {
  const metadata = installed?.get(asked.name);
  const isPinned = (name: string): boolean => leftOut.includes(name) || entries.some((entry) => entry.name === name);
  if (metadata && entries.some(({ name, specifier }) => name === asked.name && specifier === `==${metadata.version}`)) {
    const brought = metadata.requires
      .flatMap((line) => splitRequirement(line) ?? [])
      .filter(({ marker = '' }) =>
        asked.extras.includes(normalizeName(/^extra *== *["']([^"']+)["']$/.exec(marker)?.[1] ?? '')),
      );
    return !asked.marker && brought.some(({ name }) => !isPinned(name)) ? withoutExtra(asked) : undefined;
  }
  const isCredited = entries.some(({ comments }) =>
    comments
      .match(/[\w.-]+/g)
      ?.map(normalizeName)
      .includes(asked.name),
  );
  if (isCredited) return undefined;
  // A universal file has what an extra brings on any platform, and a second line for a package is there to bring something.
  const isSecondLine = declarations.some(({ name, extras }) => name === asked.name && !extras.length);
  return isUniversal && isSecondLine && !asked.marker
    ? withoutExtra(asked)
    : unknown(
        `nothing shows whether the extra of ${formatDeclaration(asked)} was compiled. \`--no-strip-extras\` would`,
      );
}

function withoutExtra(asked: Declaration): Freshness {
  return stale(
    `${asked.location.file} asks for ${formatDeclaration(asked)}, but it was locked without that extra`,
    asked.location,
  );
}
