import { execFileSync, spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { devNull } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { test } from '@jest/globals';
import { CLI, executable, ROOT, tool } from '../../scripts/tools.js';
import { brief } from './builders.js';
import { Folder, scratch } from './folder.js';

export const WINDOWS = process.platform === 'win32';
export const posixTest = WINDOWS ? test.skip : test;
export const linuxTest = process.platform === 'linux' ? test : test.skip;

export const [PYTHON, PYTHON_VERSION] = execFileSync(tool('python'), [
  '-c',
  'import platform, sys; print(sys._base_executable, platform.python_version(), sep="\\n")',
])
  .toString()
  .split(/\r?\n/);

/** Nothing of the machine's own CI, proxy or installer settings reaches a program under test. */
export function cleanVariables(home) {
  const kept = Object.entries(process.env).filter(([name]) =>
    /^(SYSTEMROOT|TEMP|TMP|TMPDIR|COMSPEC|PATHEXT)$/i.test(name),
  );
  return {
    ...Object.fromEntries(kept),
    PATH: [
      dirname(PYTHON),
      ...process.env.PATH.split(delimiter).filter((folder) => !/shims|node_modules/.test(folder)),
    ].join(delimiter),
    HOME: home,
    USERPROFILE: home,
    PIP_CONFIG_FILE: devNull,
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    UV_PYTHON_DOWNLOADS: 'never',
    PYTHON_KEYRING_BACKEND: 'keyring.backends.null.Keyring',
    GIT_AUTHOR_NAME: 'test',
    GIT_AUTHOR_EMAIL: 'test@pyguard.example',
    GIT_COMMITTER_NAME: 'test',
    GIT_COMMITTER_EMAIL: 'test@pyguard.example',
  };
}

/** Asynchronous, so that stand-in servers in this process can answer the program. */
export function execute([file, ...args], { input = '', started = undefined, ...options } = {}) {
  return new Promise<{ code: number; signal: string; stdout: string; stderr: string }>((done, fail) => {
    const child = spawn(file, args, options);
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    }
    child.on('error', fail).on('close', (code, signal) => done({ code, signal, ...output }));
    child.stdin.on('error', () => undefined).end(input);
    started?.(child);
  });
}

/** Builds wheels from specs such as `'demo 1.0'` or `{ name, version, requires, code }`, and gives their paths. */
export function buildWheels(specs, folder = scratch('wheels-')) {
  const expanded = specs.map((spec) => {
    if (typeof spec !== 'string') return spec;
    const [name, version, ...requires] = spec.split(' ');
    return { name, version, requires };
  });
  execFileSync(PYTHON, [join(ROOT, 'scripts/make_wheels.py'), folder], { input: JSON.stringify(expanded) });
  return { folder, pins: expanded.map(({ name, version }) => `${name}==${version}`) };
}

/** A project folder with its own home, in which real tools and the bundled CLI run. */
export class Workspace extends Folder {
  readonly home = scratch('home-');

  variables: Record<string, string> = cleanVariables(this.home);

  /** A workspace whose `.venv`, made by uv and without pip, holds these packages. */
  static async with(specs, files = {}, prefix = undefined) {
    const workspace = new Workspace(files, prefix);
    await workspace.must([tool('uv'), 'venv', '--quiet', '--no-project', '--python', PYTHON, '.venv']);
    if (specs.length) await workspace.install(specs);
    return workspace;
  }

  get python() {
    return executable(this.path('.venv'), 'python');
  }

  get site() {
    if (WINDOWS) return this.path('.venv/Lib/site-packages');
    return this.path('.venv/lib', readdirSync(this.path('.venv/lib'))[0], 'site-packages');
  }

  run(command, variables = {}, options = {}) {
    return execute(command, { cwd: this.folder, env: { ...this.variables, ...variables }, ...options });
  }

  async must(command, variables = {}, options = {}) {
    const { code, stdout, stderr } = await this.run(command, variables, options);
    if (code !== 0) throw new Error(`${command.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
    return stdout;
  }

  pip = (...args) => this.must([tool('python'), '-m', 'pip', '--python', this.python, ...args]);
  uvPip = (command, ...args) => this.must([tool('uv'), 'pip', command, '--quiet', '--python', this.python, ...args]);

  async install(specs, installer = 'uv') {
    const { folder, pins } = buildWheels(specs);
    const args = ['install', '--no-index', '--no-deps', '--find-links', folder, ...pins];
    await (installer === 'uv' ? this.uvPip(...args) : this.pip(...args));
  }

  async commit(message = 'Change') {
    if (!this.has('.git')) await this.must(['git', 'init', '--quiet', '--initial-branch', 'main']);
    await this.must(['git', 'add', '--all']);
    await this.must(['git', 'commit', '--quiet', '--message', message]);
  }

  pyguard = (args, variables = {}, options = {}) =>
    this.run([process.execPath, CLI, ...words(args)], variables, options);
  accept = (args = [], variables = {}) => this.must([process.execPath, CLI, 'accept', ...words(args)], variables);
  snapshot = async (args = [], variables = {}) =>
    JSON.parse(await this.must([process.execPath, CLI, 'snapshot', ...words(args)], variables));

  async report(args = 'check', variables = {}) {
    const [command, ...rest] = words(args);
    const { code, stdout, stderr } = await this.pyguard([command, '--format', 'json', ...rest], variables);
    if (code > 1) throw new Error(`pyguard exited with ${code}: ${stderr}`);
    return { ...JSON.parse(stdout), code };
  }

  /** Each finding as "severity rule subject", apart from the reminder to make a baseline. */
  async findings(args = 'check', variables = {}) {
    return brief((await this.report(args, variables)).findings).filter((line) => !line.includes('baseline-missing'));
  }
}

const words = (args) => (typeof args === 'string' ? args.split(' ') : args);
