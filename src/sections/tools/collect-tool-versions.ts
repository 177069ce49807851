import { dictionary, uniqueBy } from '../../base/collections.js';
import type { Tool } from '../../config/tool-schema.js';
import { findPrograms, realPath } from '../../io/paths.js';
import { describeFailure, type ProcessOptions, runProcess } from '../../io/process.js';
import { captureVersion } from '../../io/regexp-capture.js';

/** What running one copy of a tool showed. */
export interface ToolCopy {
  readonly path: string;
  readonly version?: string;
  /** The start of what it printed. */
  readonly output: string;
  /** Where it did not run as it should: the rest of a sentence that starts with its name. */
  readonly failure?: string;
}

/** For the tools that do not know `--version`. */
const ARGUMENTS = dictionary<readonly string[]>([
  ...['java', 'javac', 'ffmpeg', 'ffprobe'].map((name) => [name, ['-version']] as const),
  ...['go', 'openssl', 'helm', 'zig', 'hugo', 'kustomize'].map((name) => [name, ['version']] as const),
  ['kubectl', ['version', '--client']],
  ['ssh', ['-V']],
  ['dot', ['-V']],
  ['tmux', ['-V']],
  ['lua', ['-v']],
  ['kotlinc', ['-version']],
  ['elixir', ['--short-version']],
]);

const VERSION_TEXT =
  /(?<![\w.-])(?:v|n|go|\w+[_-])?(\d+(?:\.\d+)+(?:_\d+|-?(?:rc|alpha|beta|a|b)\.?\d+|\.(?:post|dev)\d+|[a-z](?!\w))?)/i;

/** Runs each copy of a tool that is on `PATH`. The first is the one in use. */
export function runTool(name: string, tool: Tool, options: ProcessOptions): Promise<ToolCopy[]> {
  const paths = uniqueBy(findPrograms(name, options.variables), realPath);
  if (tool.scheme === 'presence') return Promise.resolve(paths.map((path) => ({ path, output: '' })));
  return Promise.all(
    paths.map(async (path) => {
      const result = await runProcess([path, ...(tool.args ?? ARGUMENTS[name] ?? ['--version'])], options);
      const output = `${result.stdout.slice(0, 5000)}\n${result.stderr.slice(0, 5000)}`.replaceAll('\r', '').trim();
      if (!(tool['exit-codes'] ?? [0]).includes(result.status ?? NaN)) {
        return { path, output, failure: describeFailure(result, 1) };
      }
      return { path, output, version: tool.pattern ? captureVersion(tool.pattern, output)?.value : versionIn(output) };
    }),
  );
}

/** The first version in a tool's output. Text in parentheses is usually the packager's, so it comes second. */
export function versionIn(output: string): string | undefined {
  const quoted = /version "(\d[^"]*)"/.exec(output)?.[1];
  if (quoted) return quoted;
  // A snapshot build of ffmpeg has no version, and its next lines name those of its compiler and libraries.
  const lines = output
    .split('\n')
    .filter((line) => !/^(?:Picked up|WARNING)/i.test(line))
    .slice(0, /^\w+ version /.test(output) ? 1 : 4);
  return lines
    .flatMap((line) => [line.replace(/\([^()]*\)/g, ''), line])
    .map((line) => VERSION_TEXT.exec(line)?.[1])
    .find(Boolean);
}
