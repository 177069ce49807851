import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from '@jest/globals';
import { condaTool, ROOT, TOOLS } from '../../scripts/tools.js';
import { scratch } from './folder.js';
import { PackageIndex } from './package-index.js';
import { systemProgram } from './programs.js';
import { StandIn } from './server.js';
import { pathWith } from './upstream.js';
import { PYTHON, Workspace } from './workspace.js';

const PROGRAMS = {
  micromamba: systemProgram('micromamba').path,
  conda: join(TOOLS, 'conda', 'miniforge', 'bin', 'conda'),
  pixi: condaTool('pixi'),
};
export const condaTest = existsSync(PROGRAMS.conda) || process.env.NO_SKIPPED_TESTS ? test : test.skip;

/** A real shared library, whose function `answer` returns this number. */
export function library(name, version, answer, { build = 'h0_0', depends = [] } = {}) {
  const file = join(scratch(), `${name}.so`);
  execFileSync(systemProgram('gcc').path, ['-shared', '-o', file, '-x', 'c', '-'], {
    input: `int answer(void) { return ${answer}; }`,
  });
  return { name, version, build, depends, subdir: 'linux-64', copies: { [`lib/${name}.so`]: file } };
}

/** A package for any Python. Its distribution and its module can have another name than conda's package. */
export function pythonPackage(name, version, code, { build = 'py_0', depends = [], module = name } = {}) {
  const metadata = `Metadata-Version: 2.1\nName: ${module}\nVersion: ${version}\n`;
  const folder = `site-packages/${module}-${version}.dist-info`;
  const files = {
    [`site-packages/${module}.py`]: code,
    [`${folder}/METADATA`]: metadata,
    [`${folder}/RECORD`]: `${module}.py,,\n`,
  };
  return { name, version, build, depends: ['python', ...depends], subdir: 'noarch', noarch: 'python', files };
}

/** micromamba asks for it wherever Python is named. */
const PIP = { name: 'pip', version: '1', build: '0', depends: [], subdir: 'noarch', files: {} };

/** A channel with a real Python 3.12, in the layout that conda's manual describes. */
class CondaChannel extends StandIn {
  private readonly records = realPython();

  get address() {
    return `${this.url}/forge`;
  }

  release(...specs) {
    const folder = scratch('conda-');
    const input = JSON.stringify(
      specs.map((spec) => ({ ...spec, build_number: Number(spec.build.split('_').at(-1)) })),
    );
    const built = execFileSync(PYTHON, [join(ROOT, 'scripts/make_conda_packages.py'), folder], { input }).toString();
    this.records.push(...JSON.parse(built).map((record) => ({ ...record, path: join(folder, record.fn) })));
    return this;
  }

  answer({ path }) {
    const [, channel, subdir, file] = path.split('/');
    if (channel !== 'forge') return undefined;
    const here = this.records.filter((record) => record.subdir === subdir);
    const archive = here.find(({ fn }) => fn === file);
    if (archive) return { body: readFileSync(archive.path) };
    // The programs ask for several other forms of the index first.
    if (file !== 'repodata.json') return { status: 404 };
    const ending = (end) =>
      Object.fromEntries(
        here.filter(({ fn }) => fn.endsWith(end)).map((record) => [record.fn, { ...record, path: undefined }]),
      );
    const json = { info: { subdir }, packages: ending('.bz2'), 'packages.conda': ending('.conda') };
    return { json, headers: { 'cache-control': 'max-age=0' } };
  }
}

function realPython() {
  const installed = join(TOOLS, 'conda', 'pythons', '3.12.11', 'conda-meta');
  return readdirSync(installed)
    .filter((name) => name.endsWith('.json'))
    .map((name) => JSON.parse(readFileSync(join(installed, name), 'utf8')))
    .filter(({ name }) => !['pip', 'setuptools', 'wheel', 'packaging'].includes(name))
    .map(
      ({
        fn,
        name,
        version,
        build,
        build_number,
        depends,
        md5,
        sha256,
        size,
        noarch,
        subdir,
        extracted_package_dir,
      }) => ({
        ...{ fn, name, version, build, build_number, md5, sha256, size, noarch, subdir },
        depends: depends.filter((spec) => spec !== 'pip'),
        path: join(dirname(extracted_package_dir), fn),
      }),
    );
}

const USES_CORE = `import ctypes, os, sys, unittest
class Core(unittest.TestCase):
    def test_answer(self):
        self.assertEqual(ctypes.CDLL(os.path.join(sys.prefix, "lib", "libcore.so")).answer(), 42)
`;

/** A project that one of conda's programs has installed from a loopback channel with these packages, and its baseline. */
export async function condaProject(program, packages, specs, files = {}, wheels = []) {
  const channel = (await new CondaChannel().start()).release(PIP, ...packages);
  const table = (name, keys) => `[${name}]\n${keys.map((key) => `${key} = "*"\n`).join('')}`;
  const ofPyPI = wheels.length
    ? `conda-pypi-map = { "${channel.address}" = "names.json" }
[pypi-options]\nindex-url = "${(await new PackageIndex().start()).release(wheels.map((name) => `${name} 1.0`)).simple}"
${table('pypi-dependencies', wheels)}`
    : '';
  const manifest =
    program === 'pixi'
      ? {
          'pixi.toml': `[workspace]\nchannels = ["${channel.address}"]\nplatforms = ["linux-64"]\n${ofPyPI}${table('dependencies', specs)}`,
        }
      : {
          'environment.yml': `channels: ["${channel.address}"]\ndependencies:\n${specs.map((spec) => `  - ${spec}\n`).join('')}`,
        };
  const workspace = new Workspace({ '.gitignore': '.venv\n.pixi\n', 'test_app.py': USES_CORE, ...manifest, ...files });
  const ofSystem = ['bash', 'sh', 'git', 'env'].map((name) => [name, systemProgram(name).path]);
  Object.assign(workspace.variables, {
    PATH: pathWith(undefined, [program, PROGRAMS[program]], ...ofSystem),
    MAMBA_ROOT_PREFIX: join(workspace.home, 'mamba'),
    MAMBA_ADD_PIP_AS_PYTHON_DEPENDENCY: 'false',
    CONDA_ADD_PIP_AS_PYTHON_DEPENDENCY: 'false',
    CONDA_PKGS_DIRS: join(workspace.home, 'packages'),
    CONDA_CHANNEL_ALIAS: channel.url,
    CONDA_DEFAULT_CHANNELS: channel.address,
    CONDA_NUMBER_CHANNEL_NOTICES: '0',
  });
  const create = {
    micromamba: 'micromamba create --yes --quiet --prefix ./.venv --file environment.yml',
    conda: 'conda env create --quiet --prefix ./.venv --file environment.yml',
    pixi: 'pixi install',
  }[program];
  const install = async (variables = {}) => {
    rmSync(workspace.path('.venv'), { recursive: true, force: true });
    return workspace.must(['bash', '-ec', create], variables);
  };
  await install();
  await workspace.accept();
  const command = `${program === 'pixi' ? 'pixi run ' : ''}python -m unittest`;
  const passes = async () =>
    (await workspace.run(program === 'pixi' ? command.split(' ') : [workspace.python, '-m', 'unittest'])).code === 0;
  const run = (name = 'check', ...flags) => workspace.report([name, '--test', command, ...flags]);
  return { workspace, channel, install, passes, run };
}
