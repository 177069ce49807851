// micromamba and conda, whose command lines are nearly alike.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { oneLine, truncate } from '../../base/text.js';
import { tryJson } from '../../io/json.js';
import { realPath } from '../../io/paths.js';
import { type ProcessResult, runProcess } from '../../io/process.js';
import { at, items, tables, text } from '../../project/lenient.js';
import { type CondaRecord, distName, toCondaBuild, toCondaRecord } from './conda-record.js';
import { type CondaTool, type CondaToolSetup, toolFailure, withoutTokens } from './conda-tool.js';

interface Dialect {
  readonly name: string;
  /** The start of the variables that hold its settings, and what separates the items of a list in them. */
  readonly variablePrefix: 'MAMBA' | 'CONDA';
  readonly separator: string;
  readonly installFlags: readonly string[];
  readonly removeFlags: readonly string[];
}

const UNSOLVABLE = /Could not solve|Unsatisfiable|PackagesNotFound|SpecsConfigurationConflict|ResolvePackageNotFound/;

export function openMicromamba(setup: CondaToolSetup): CondaTool {
  // Python compiles what the tests import, which is a small part of all that is installed.
  const flags = { installFlags: ['--no-pyc'], removeFlags: ['--no-prune-deps'] };
  const cli = new CondaCli(setup, { name: 'micromamba', variablePrefix: 'MAMBA', separator: ',', ...flags });
  return cli.withList(async (names) => {
    const answer = await cli.ask([setup.program, 'search', '--json', ...cli.channelFlags, ...names]);
    return items(at(answer, 'result', 'pkgs'));
  });
}

/** `conda search` takes one name, and reads the channels anew each time. Its Python interface takes all at once. */
export function openConda(setup: CondaToolSetup): CondaTool {
  const flags = { installFlags: [], removeFlags: [] };
  const cli = new CondaCli(setup, { name: 'conda', variablePrefix: 'CONDA', separator: '&', ...flags });
  const python = join(dirname(dirname(realPath(setup.program))), 'bin', 'python');
  return cli.withList(async (names) => {
    const script = readFileSync(new URL('./list_builds.py', import.meta.url), 'utf8');
    return items(await cli.ask([python, '-I', '-c', script, JSON.stringify({ names, channels: setup.channels })]));
  });
}

class CondaCli {
  readonly channelFlags: readonly string[];
  private readonly prefix: string;

  constructor(
    private readonly setup: CondaToolSetup,
    private readonly dialect: Dialect,
  ) {
    this.prefix = join(setup.folder, 'environment');
    this.channelFlags = ['--override-channels', ...setup.channels.flatMap((channel) => ['--channel', channel])];
  }

  withList(list: (names: readonly string[]) => Promise<readonly unknown[]>): CondaTool {
    const { prefix, solve, change } = this;
    return { prefix, solve, change, list: async (names) => (await list(names)).map(toCondaRecord) };
  }

  async ask(command: readonly string[]): Promise<unknown> {
    const result = await this.run(command);
    if (result.status !== 0) throw this.failure(result);
    return tryJson(result.stdout);
  }

  private readonly solve: CondaTool['solve'] = async ({ specs, constraints }) => {
    const place = ['--prefix', join(this.setup.folder, 'unused')];
    const command = [this.setup.program, 'create', '--dry-run', '--json', ...place, ...this.channelFlags, ...specs];
    const result = await this.run(command, constraints);
    const answer = tryJson(result.stdout);
    if (result.status === 0) return { builds: items(at(answer, 'actions', 'LINK')).map(toCondaBuild) };
    if (!UNSOLVABLE.test(result.stdout + result.stderr)) throw this.failure(result);
    return { conflict: truncate(withoutTokens(oneLine(complaintIn(result).replace(/[│├└─]/g, ''))), 500) };
  };

  private readonly change: CondaTool['change'] = async (from, to) => {
    const { program, folder } = this.setup;
    const { installFlags, removeFlags } = this.dialect;
    const onlyIn = (side: readonly CondaRecord[], other: readonly CondaRecord[]): CondaRecord[] =>
      side.filter((record) => !other.some((item) => distName(item) === distName(record)));
    const [leaving, coming] = [onlyIn(from, to), onlyIn(to, from)];
    const place = ['--yes', '--quiet', '--prefix', this.prefix];
    // micromamba would install a listed archive over the build that is there.
    if (leaving.length) {
      await this.ask([program, 'remove', '--force', ...removeFlags, ...place, ...leaving.map(({ name }) => name)]);
    }
    if (!coming.length) return;
    const pythonFirst = coming.toSorted((a, b) => Number(b.name === 'python') - Number(a.name === 'python'));
    const file = join(folder, 'explicit.txt');
    writeFileSync(file, ['@EXPLICIT', ...pythonFirst.map(({ url, md5 }) => (md5 ? `${url}#${md5}` : url))].join('\n'));
    await this.ask([program, from.length ? 'install' : 'create', ...installFlags, ...place, '--file', file]);
  };

  private run(command: readonly string[], constraints: readonly string[] = []): Promise<ProcessResult> {
    const { variablePrefix, separator } = this.dialect;
    const options = this.setup.options();
    const pinned = `${variablePrefix}_PINNED_PACKAGES`;
    const variables = {
      ...options.variables,
      [pinned]: [options.variables[pinned], ...constraints].filter(Boolean).join(separator) || undefined,
      // Otherwise the user's list of environments would get one that is about to be deleted.
      [`${variablePrefix}_REGISTER_ENVS`]: 'false',
    };
    return runProcess(command, { ...options, variables });
  }

  private failure(result: ProcessResult): Error {
    return toolFailure(this.dialect.name, { ...result, stderr: complaintIn(result) });
  }
}

/** With `--json`, both programs put their errors into the answer. */
function complaintIn({ stdout, stderr }: ProcessResult): string {
  const answer = tryJson(stdout);
  const logged = tables(at(answer, 'log_history')).find(({ level }) => level === 'error' || level === 'critical');
  const complaint = text(at(answer, 'message') ?? logged?.message) ?? stderr;
  // After the reason why a channel did not answer, micromamba adds a guess about its cache.
  return complaint.replace(/If you run into this error repeatedly[^]*/, '');
}
