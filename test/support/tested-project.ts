import { join } from 'node:path';
import { tool, TOOLS } from '../../scripts/tools.js';
import { movedProject, release } from './moving-project.js';
import { systemProgram } from './programs.js';
import { pathWith } from './upstream.js';

/** The real wheels of pytest, its plugins, Django and tox. */
export const TOOL_WHEELS = join(TOOLS, 'python', 'wheels');

export const releases = (name, ...versions) => versions.map((version) => release(name, version));

/** A test that passes while a package is at one of these versions. */
export const needs = (name, ...versions) =>
  `def test_${name}():\n    import ${name}\n    assert ${name}.VERSION in ${JSON.stringify(versions)}\n`;

export const PASSING_TEST = 'def test_fine():\n    pass\n';

/**
 * A project with real test tools, whose `lib` and `other` went from 1.0 to 2.0 unless the options say otherwise.
 * Its one test needs the old `lib`.
 */
export async function testedProject({ files = {}, tools = ['pytest'], ...options } = {}) {
  const { workspace, index } = await movedProject({
    before: [release('lib', '1.0'), release('other', '1.0')],
    after: [release('lib', '2.0'), release('other', '2.0')],
    files: { 'requirements.txt': 'lib\nother\n', 'test_app.py': needs('lib', '1.0'), ...files },
    prepare: (fresh) => tools.length && fresh.uvPip('install', '--no-index', '--find-links', TOOL_WHEELS, ...tools),
    ...options,
  });
  const ofSystem = ['bash', 'git', 'make', 'sh'].map((name) => [name, systemProgram(name).path]);
  const runners = ['tox', 'nox', 'hatch'].map((name) => [name, tool(name)]);
  workspace.variables.PATH = pathWith(options.installer ?? 'uv', ...ofSystem, ...runners);
  workspace.variables.UV_DEFAULT_INDEX = index.simple;
  workspace.variables.UV_HTTP_RETRIES = '0';
  const check = (command = 'pytest -q', ...flags) => workspace.report(['check', '--test', command, ...flags]);
  return { workspace, index, check };
}

export const culpritsOf = ({ findings }) => findings.filter(({ rule }) => rule === 'culprit');
export const pinsOf = (report) => culpritsOf(report).map(({ pin }) => pin);
export const failureOf = ({ findings }) => findings.find(({ rule }) => rule === 'test-failed');
export const verifiedOf = ({ findings }) => findings.filter(({ verified }) => verified).map(({ subject }) => subject);
