// How to keep a release out of a tool's environment, in the words of the line that installs the tool.
import { unique } from '../base/collections.js';
import { formatList, shellQuote } from '../base/text.js';
import { escapeRegExp } from '../io/syntax.js';
import { normalizeName } from '../packaging/name.js';
import { satisfies } from '../packaging/specifier.js';
import type { ProjectFiles } from '../project/project-files.js';
import type { Project } from '../project/project.js';
import { type Advice, type BadRelease, rangeAdvice, type RequirementPlaces } from '../project/range-advice.js';
import { nameIn, toolLaunches, WORD } from './tool-launches.js';
import type { ToolPlace } from './tool-places.js';

export interface ToolAdviceFacts {
  readonly tool: ToolPlace;
  readonly project: Project;
  readonly files: ProjectFiles;
  readonly command: string;
  /** The job's configuration and scripts. With `isRun`, the job is known to run that file. */
  readonly jobFiles: readonly { readonly file: string; readonly text: string; readonly isRun: boolean }[];
}

export interface ToolAdvice extends Advice {
  readonly isUntested?: boolean;
}

interface Edit {
  readonly before: string;
  readonly after: string;
}

const INSTALL = new RegExp(String.raw`(?<![\w.-])(pip[\d.]*|pipx|uv tool) install((?: +(?![#>]|\d>)${WORD})+)`, 'g');

export function toolAdvice(facts: ToolAdviceFacts, release: BadRelease): ToolAdvice {
  const { tool, jobFiles, command } = facts;
  const { pin, name, good = '' } = release;
  if (tool.kind === 'hook') {
    const file = '.pre-commit-config.yaml';
    return {
      text: `In \`${file}\`, add \`${pin}\` to \`additional_dependencies\` of the ${tool.name} hook.`,
      locations: [{ file }],
    };
  }
  const [inCommand] = editsIn(command, tool, release);
  const found = jobFiles.flatMap(({ file, text, isRun }) =>
    text
      .split('\n')
      .flatMap((line, index) =>
        editsIn(line, tool, release).map((edit) => ({ ...edit, isRun, location: { file, line: index + 1 } })),
      ),
  );
  const surest = found.filter(({ isRun, before }) => (inCommand ? before === inCommand.before : isRun));
  if (inCommand && !surest.length) {
    return { text: `Change \`${inCommand.before}\` to \`${inCommand.after}\` in the command.`, locations: [] };
  }
  const declared = surest.length ? undefined : declaredAdvice(facts, release);
  const edits = surest.length ? surest : found;
  if (edits.length && !declared) {
    const texts = unique(
      edits.map(({ before, after, location }) => `\`${before}\` to \`${after}\` in \`${location.file}\``),
    );
    return {
      text: `Change ${formatList(texts)}.`,
      locations: edits.map(({ location }) => location),
      isUntested: !surest.length,
    };
  }
  const setUp = tool.name === 'uv' && jobFiles.find(({ text }) => text.includes('astral-sh/setup-uv'));
  if (setUp) {
    const line = setUp.text.split('\n').findIndex((text) => text.includes('astral-sh/setup-uv')) + 1;
    return {
      text: `Set \`version: '${good}'\` for astral-sh/setup-uv in \`${setUp.file}\`.`,
      locations: [{ file: setUp.file, line }],
    };
  }
  if (declared) return declared;
  const text =
    name === 'pip' && tool.kind === 'installer'
      ? `Before the install, run \`python -m pip install ${shellQuote(pin)}\`.`
      : `Add \`${pin}\` to the command that installs ${tool.name}.`;
  return { text, locations: [] };
}

/** Where the tool is among the project's requirements. No baseline tells whether the job installs it from there. */
function declaredAdvice({ tool, project, files }: ToolAdviceFacts, release: BadRelease): ToolAdvice | undefined {
  const declarations = project.manifests.flatMap((manifest) => manifest.declarations);
  const file = declarations.find(({ name }) => name === tool.name)?.location.file;
  if (!file || tool.isAlone) return undefined;
  const places: RequirementPlaces = {
    declarationsOf(name) {
      const all = declarations.filter((item) => item.name === name && item.location.file === file);
      return { all, surest: all };
    },
    isRead: () => true,
    reachesUsers: () => false,
  };
  return { ...rangeAdvice({ project, files, places }, { ...release, requiredBy: tool.name }), isUntested: true };
}

function editsIn(line: string, tool: ToolPlace, release: BadRelease): Edit[] {
  const { name, pin } = release;
  const quoted = shellQuote(pin);
  const isItself = name === tool.name;
  const pinned = (word: string): string => withPin(word, release);
  const launches = toolLaunches(line).filter((launch) => launch.name === tool.name);
  const ofLaunches = launches.map(({ text, launcher, options, word }): Edit => {
    const isExact = isItself && /==|@\d/.test(word);
    const added = launcher === 'pipx run' && isItself ? '--spec' : '--with';
    return {
      before: text,
      after: isExact
        ? `${launcher}${options} ${pinned(word)}`
        : `${launcher} ${added} ${quoted}${options} ${word.replace('@latest', '')}`,
    };
  });
  const ofInstalls = [...line.replace(/(?<!\S)#.*/, '').matchAll(INSTALL)].flatMap(
    ([before, installer = '', rest = '']): Edit[] => {
      const words = rest.match(new RegExp(WORD, 'g')) ?? [];
      const wordOf = (wanted: string): string | undefined =>
        words.find((word) => normalizeName(nameIn(word)) === wanted);
      const own = wordOf(name);
      if (!wordOf(tool.name) || (installer.startsWith('pip') && installer !== 'pipx' && tool.isAlone)) return [];
      if (own) {
        return [{ before, after: before.replace(new RegExp(`(?<= )${escapeRegExp(own)}(?= |$)`), () => pinned(own)) }];
      }
      const joint = { pipx: `&& pipx inject --force ${tool.name} `, 'uv tool': '--with ' }[installer] ?? '';
      return [{ before, after: `${before} ${joint}${quoted}` }];
    },
  );
  return [...ofLaunches, ...ofInstalls];
}

/** The word of an install line under the pin. It keeps its extras, and the bounds that the good release meets. */
function withPin(word: string, { name, pin, good = '' }: BadRelease): string {
  if (/==|@\d/.test(word)) return word.replace(/(==|@)[\w.*]+/, `$1${good}`);
  const extras = /\[.*\]/.exec(word)?.[0] ?? '';
  const bounds = (word.match(/(?:>=?|!=)[\w.*]+/g) ?? []).filter((clause) => satisfies(good, clause));
  return shellQuote(name + extras + [...bounds, pin.slice(name.length)].join(','));
}
