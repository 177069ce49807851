import { type Command, COMMANDS, COMMON_FLAGS } from './commands.js';
import { flag } from './flags.js';

const WIDTH = 100;

export function overview(): string {
  return `PyGuard catches drift in a Python environment before it breaks the build.

Usage: pyguard COMMAND [OPTIONS]

Commands:
${columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}

Example:
  pyguard accept    # record the environment, then commit .pyguard/default.json
  pyguard check     # later, and in CI

Exit codes: 0 passed, 1 a finding at or above --fail-on, 2 could not check.
Run \`pyguard COMMAND --help\` for a command's options, or \`pyguard --version\`.
`;
}

export function commandHelp(name: string, { summary, operands = [], flags, formats, example }: Command): string {
  const rows = [...flags, ...COMMON_FLAGS].map((key): [string, string] => {
    const { placeholder = '', help } = flag(key);
    return [
      `--${key} ${placeholder}`.trim(),
      key === 'format' && formats ? `One of ${formats.join(', ')}. Default: text.` : help,
    ];
  });
  return `${summary}.

Usage: ${['pyguard', name, '[OPTIONS]', ...operands].join(' ')}

Options:
${columns(rows)}

Example:
  ${example}
`;
}

function columns(rows: readonly (readonly [string, string])[]): string {
  const left = Math.min(Math.max(...rows.map(([name]) => name.length)), 24) + 4;
  const margin = `\n${' '.repeat(left)}`;
  const wrap = new RegExp(String.raw`\S.{0,${WIDTH - left - 1}}(?= |$)`, 'g');
  return rows
    .map(
      ([name, text]) =>
        (name.length + 4 > left ? `  ${name}${margin}` : `  ${name}`.padEnd(left)) +
        (text.match(wrap) ?? []).join(margin),
    )
    .join('\n');
}
