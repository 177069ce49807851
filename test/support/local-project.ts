import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { executable, SYSTEM_PYTHON } from '../../scripts/tools.js';
import { acceptLive } from '../../src/commands/accept.js';
import { check } from '../../src/commands/check.js';
import { openSession } from '../../src/commands/session.js';
import { valueLayer } from '../../src/config/layers.js';
import { expandGlob } from '../../src/io/find-files.js';
import { brief } from './builders.js';
import { Folder, scratch } from './folder.js';

const PYTHON = execFileSync(SYSTEM_PYTHON, ['-c', 'import sys; print(sys.executable, end="")']).toString();

/** A project with a real virtual environment, on which the source runs in this process. Nothing is downloaded. */
export class LocalProject extends Folder {
  readonly site: string;
  readonly python: string;
  readonly warnings = [];
  variables: Record<string, string> = { HOME: scratch('home-'), SYSTEMROOT: process.env.SYSTEMROOT };

  constructor(specs = [], files = {}) {
    super(files);
    execFileSync(PYTHON, ['-m', 'venv', '--without-pip', this.path('.venv')]);
    this.python = executable(this.path('.venv'), 'python');
    [this.site] = expandGlob(
      this.path('.venv'),
      process.platform === 'win32' ? 'Lib/site-packages' : 'lib/*/site-packages',
    );
    this.install(specs);
  }

  /** Writes packages as an installer would, from `'name version requirement…'` or `{ name, version, code, headers }`. */
  install(specs) {
    for (const spec of specs) {
      const [specName, specVersion, ...specRequires] = typeof spec === 'string' ? spec.split(' ') : [];
      const {
        name = specName,
        version = specVersion,
        requires = specRequires,
        code = '',
        headers = [],
        files = {},
      } = spec;
      const [module, info] = [`${name.replaceAll('-', '_')}/__init__.py`, `${name}-${version}.dist-info`];
      const metadata = [
        `Name: ${name}`,
        `Version: ${version}`,
        ...headers,
        ...requires.map((line) => `Requires-Dist: ${line}`),
      ];
      const digest = createHash('sha256').update(code).digest('base64url');
      this.uninstall(name);
      this.write(
        {
          [module]: code,
          [`${info}/METADATA`]: metadata.join('\n'),
          [`${info}/RECORD`]: `${module},sha256=${digest},0\n`,
          ...files,
        },
        this.site,
      );
    }
  }

  uninstall(name) {
    const paths = [name.replaceAll('-', '_'), `${name}-[0-9]*.dist-info`].flatMap((glob) =>
      expandGlob(this.site, glob),
    );
    for (const path of paths) rmSync(path, { recursive: true });
  }

  session(settings = {}) {
    const quiet = () => undefined;
    const log = {
      warn: (message) => this.warnings.push(message),
      note: quiet,
      output: quiet,
      progress: quiet,
      debug: quiet,
    };
    return openSession(
      valueLayer(settings, (name) => ({ layer: 'argument', label: `--${name}` })),
      {
        cwd: this.folder,
        variables: this.variables,
        now: new Date('2025-06-01'),
        log,
      },
    );
  }

  accept = async (settings = {}) => acceptLive(await this.session(settings));
  check = async (settings = {}) => check(await this.session(settings));
  /** Each finding as "severity rule subject", apart from the reminder to make a baseline. */
  findings = async (settings = {}) =>
    brief((await this.check(settings)).findings.filter(({ rule }) => rule !== 'baseline-missing'));
}
