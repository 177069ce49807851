import { projectFiles } from '../../../src/project/project-files.js';
import { listedTools } from '../../../src/sections/tools/collect-listed-tools.js';
import { Folder } from '../../support/folder.js';

function read(file, text, others = {}) {
  const { folder } = new Folder({ [file]: text, ...others });
  const { tools, unchecked } = listedTools(projectFiles(folder, folder), { tools: {}, 'tool-files': [file] });
  return { ...JSON.parse(JSON.stringify(Object.fromEntries(tools))), ...(unchecked.length && { unchecked }) };
}

test.each([
  [
    '.tool-versions',
    '# Tools\nnodejs 22.11.0 20 # two\n\njava temurin-17.0.9+9\ngolang system\nelixir 1.15.7-otp-26\nruby ref:v3',
    {
      node: { version: '22.11.0 || 20' },
      java: { version: '17' },
      go: { version: '*' },
      elixir: { version: '1.15.7' },
      ruby: { version: '*' },
    },
  ],
  [
    '.config/mise/config.toml',
    '[tools]\npython = ["3.12", "3.11"]\nripgrep = { version = "15", os = ["linux", "macos/arm64"] }\n"npm:prettier" = "latest"\ngo = { prefix = "1.22" }',
    {
      python: { version: '3.12 || 3.11' },
      rg: { version: '15', os: ['linux', 'macos'] },
      prettier: { version: '*', optional: true },
      go: { version: '1.22' },
    },
  ],
  [
    '.dekk.toml',
    '[tools]\nmake = "gmake"\ncmake = { version = "3.20" }\nninja = { command = "ninja-build", version = "~=1.11", optional = true }',
    { gmake: {}, cmake: { version: '>=3.20' }, 'ninja-build': { version: '~=1.11', scheme: 'pep440', optional: true } },
  ],
  [
    '.enval.manifest.yaml',
    'tools:\n- { name: java, flavor: openjdk, checks: { version: ">= 11.0.0" } }\n- { name: truffle, checks: { solidity: ">= 0.5" } }',
    {
      java: { version: '>= 11.0.0', flavor: 'OpenJDK' },
      truffle: { args: ['version'] },
      unchecked: [expect.stringContaining('`solidity`')],
    },
  ],
  [
    'tools.yml',
    '- { name: bwa, req_version: ">=0.7.17", version_flag: "", exit_code: 1 }',
    { bwa: { version: '>=0.7.17', args: [], pattern: expect.any(String), 'exit-codes': [0, 1] } },
  ],
])('%s is read', (file, text, expected) => {
  expect(read(file, text)).toEqual(expected);
});

test("enval's own specifications say how to ask a tool", () => {
  const spec =
    "name: mine\ncommand: my-tool\nversion_command_args: [about]\nversion_checker:\n  parsers: [{ type: regexp, regexp: 'is (?P<version>.+)' }]";
  const manifest = 'custom_specs: specs\ntools: [{ name: mine, checks: { version: ">= 2" } }]';
  expect(read('.enval.manifest.yaml', manifest, { 'specs/mine.tool.yaml': spec })).toEqual({
    'my-tool': { args: ['about'], pattern: 'is (?P<version>.+)', version: '>= 2' },
  });
});

test.each([
  ['.tool-versions', 'nodejs 22\ngolang', /:2: this tool has no version/],
  ['tools.yml', 'name: not a list', /lists no tools/],
  ['tools.yml', '- { name: ./script.sh }', /without a folder/],
  ['tools.yml', '- { name: cat, version_flag: ../outside }', /no path outside the project/],
])('%s with %j is refused', (file, text, problem) => {
  expect(() => read(file, text)).toThrow(problem);
});
