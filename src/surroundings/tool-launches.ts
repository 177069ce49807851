// The programs that a shell line starts, as far as its text tells.

/** A tool that uvx or pipx installs and runs in one go. */
export interface ToolLaunch {
  /** The launcher, its options and the tool's word, as they are written. */
  readonly text: string;
  readonly launcher: string;
  readonly options: string;
  readonly word: string;
  readonly name: string;
}

export const WORD = String.raw`(?:'[^'\n]*'|"[^"\n]*"|[^\s;&|()'"\\])+`;
const TAKES_VALUE = String.raw`--(?:from|spec|with(?:-\w+)?|python|(?:extra-|default-)?index(?:-url)?|find-links|constraints?|pip-args|exclude-newer|prerelease|resolution|directory|project)|-[pwcif]`;
const LAUNCH = new RegExp(
  String.raw`(?<![\w./-])(uvx|uv tool run|pipx run)((?: +(?:(?:${TAKES_VALUE}) +${WORD}|-${WORD}))*) +(?!-)(${WORD})`,
  'g',
);

/** The name at the start of a word such as `'tox>=4'` or `ruff@0.5`. */
export const nameIn = (word: string): string => /^["']?([\w.-]*)/.exec(word)?.[1] ?? '';

export function toolLaunches(script: string): ToolLaunch[] {
  return [...script.replace(/(?<!\S)#.*/g, '').matchAll(LAUNCH)].flatMap(
    ([text, launcher = '', options = '', word = '']) =>
      nameIn(word) ? { text, launcher, options, word, name: nameIn(word) } : [],
  );
}

/** The first word of each command, or the module that a Python runs there. */
export function startedPrograms(script: string): string[] {
  const commands = script.replace(/(?<!\S)#.*|\\\n/g, ' ').split(/[;&|\n()]/);
  return commands.flatMap((command) => {
    const words = command
      .replace(/^[\s@-]+|\w+=(?:"[^"]*"|'[^']*'|\S)*|["']/g, '')
      .trim()
      .split(/\s+/);
    const [first = '', option, module] = words;
    return (/python[\d.]*$/.test(first) && option === '-m' ? module?.replaceAll('_', '-') : first) || [];
  });
}
