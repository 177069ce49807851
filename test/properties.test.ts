import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { dictionary } from '../src/base/collections.js';
import { UserError } from '../src/base/errors.js';
import { nameMatcher } from '../src/base/globs.js';
import { shellQuote } from '../src/base/text.js';
import { redactUrls } from '../src/base/urls.js';
import { formatBaseline, parseBaseline } from '../src/baseline/baseline-format.js';
import { fromCloneUrl, fromPullUrl } from '../src/ci/repository-urls.js';
import { findImports } from '../src/environment/project-imports.js';
import { decodeText } from '../src/io/decode.js';
import { parseIni } from '../src/io/ini.js';
import { unifiedPatch } from '../src/io/patch.js';
import { splitWords } from '../src/io/shell-words.js';
import { matchCondaRange, parseMatchSpec } from '../src/packaging/conda.js';
import { parseEggRequires } from '../src/packaging/egg.js';
import { parseMarker } from '../src/packaging/marker.js';
import { fromPoetryRange } from '../src/packaging/range.js';
import { formatRequirement, parseRequirement } from '../src/packaging/requirement.js';
import { parseSpecifier } from '../src/packaging/specifier.js';
import { parseFilename, tagFits } from '../src/packaging/tags.js';
import { formatVersion, parseVersion } from '../src/packaging/version.js';
import { readListing } from '../src/project/listings/listing-table.js';
import { compileCommand } from '../src/project/managers/pip/compile-command.js';
import { asPep508, requirementsLines } from '../src/project/managers/pip/requirements-lines.js';
import { projectFiles } from '../src/project/project-files.js';
import { readProject } from '../src/project/read-project.js';
import { render } from '../src/report/formats/format-table.js';
import { escapeProse } from '../src/report/formats/markdown-syntax.js';
import { parseProjectPage } from '../src/resolver/simple-page.js';
import { withCauses } from '../src/sections/drift/causes.js';
import { compareSnapshots } from '../src/sections/drift/compare-snapshots.js';
import { checkLocks } from '../src/sections/locks/locks-section.js';
import { checkRequirements } from '../src/sections/requirements/judge-requirements.js';
import { versionIn } from '../src/sections/tools/collect-tool-versions.js';
import { anUpgrade, aReport, aSnapshot, requirementFacts } from './support/builders.js';
import { Folder } from './support/folder.js';
import { LocalProject } from './support/local-project.js';
import { SAMPLES, UV_LOCK } from './support/samples.js';

const SEEDED = { seed: 8, numRuns: 300 };

const PIECES = [
  ...' \t\n\\"\'#;,.-_*=<>!~^|@:/()[]{}+',
  '1',
  '0',
  'a',
  'v',
  'rc',
  ' and ',
  'extra',
  'os_name',
  '://',
  '-r ',
  '--hash',
  'import ',
  '"""',
  '<a ',
  '\uD800',
  'é',
  '__proto__',
  'constructor',
];
const noise = fc.array(fc.constantFrom(...PIECES), { maxLength: 30 }).map((pieces) => pieces.join(''));

const PARSERS = {
  parseVersion,
  parseSpecifier,
  parseRequirement,
  parseMarker,
  parseEggRequires,
  parseFilename,
  parseMatchSpec,
  fromPoetryRange,
  parseIni,
  splitWords,
  versionIn,
  redactUrls,
  prose: escapeProse,
  fromPullUrl,
  fromCloneUrl,
  asPep508,
  compileCommand: (text) => compileCommand(`# pip-compile ${text}`),
  matchCondaRange: (text) => matchCondaRange(text, text),
  tagFits: (text) => tagFits(text, { implementation: 'cpython', version: '3.11', os: 'linux', architecture: 'x86_64' }),
  glob: (text) => nameMatcher([text.slice(0, 200)])(text),
  decodeText: (text) => decodeText(Buffer.from(text, 'latin1'), 'file'),
  requirementsLines: (text) => requirementsLines(text, 'file'),
  readListing: (text) => readListing(text, 'file'),
  parseBaseline: (text) => parseBaseline(text, 'file'),
  parseProjectPage: (text) => parseProjectPage(text, 'text/html'),
};

/** A clear refusal is a result; any other exception is a crash. */
function refusing(error) {
  if (!(error instanceof UserError)) throw error;
}

test.each(Object.entries(PARSERS))('%s neither crashes nor runs away', (_, parse) => {
  const attempt = (text) => {
    try {
      parse(text);
    } catch (error) {
      refusing(error);
    }
  };
  expect(fc.check(fc.property(noise, attempt), SEEDED).counterexample).toBeNull();
  // A pattern that backtracks without bound would never finish one of these.
  for (const piece of PIECES) {
    for (const start of ['', 'a', '1.', 'a>=1']) attempt(`${start}${piece.repeat(2000)}\u0001`);
  }
});

test.each(Object.entries(SAMPLES))(
  'a %s project with damaged files gives findings or a clear refusal',
  async (_, files) => {
    const workspace = new Folder(files);
    async function readAll() {
      const project = await readProject(projectFiles(workspace.folder, workspace.folder), undefined);
      await checkLocks({ settings: { only: [] }, project });
      checkRequirements(requirementFacts(project, { web: { version: '2.0' } }));
      return project;
    }
    expect(await readAll()).toMatchObject({ unread: [], manifests: expect.arrayContaining([expect.anything()]) });

    const values = fc.constantFrom('1', '[]', '{}', '[1]', '[{}]', '""', 'true', 'null', '"*"', '"__proto__"');
    const damage = fc.tuple(
      fc.constantFrom(...Object.keys(files)),
      fc.nat(),
      fc.nat(20),
      fc.oneof(noise, values),
      fc.boolean(),
    );
    for (const [name, position, length, insert, isValue] of fc.sample(damage, { seed: 8, numRuns: 150 })) {
      const text = files[name];
      const quoted = [...text.matchAll(/"[^"\n]*"/g)];
      const target = isValue ? quoted[position % quoted.length] : undefined;
      const start = target?.index ?? position % text.length;
      workspace.write({
        ...files,
        [name]: text.slice(0, start) + insert + text.slice(start + (target?.[0].length ?? length)),
      });
      await readAll().catch(refusing);
    }
  },
);

test('the reader of imports neither crashes nor runs away', async () => {
  const long = PIECES.flatMap((piece) => ['', 'a', '1.', 'a>=1'].map((start) => `${start}${piece.repeat(2000)}\u0001`));
  const sources = [...fc.sample(noise, SEEDED), ...long].map((text, i) => [
    `m${i}.py`,
    `import first\n${text}\nimport last\n`,
  ]);
  const project = new LocalProject([], Object.fromEntries(sources));
  const imports = await findImports(
    { command: [project.python], variables: project.variables, seconds: 60 },
    project.folder,
    { modules: ['first'] },
  );
  expect(imports).toHaveLength(sources.length);
});

test('invalid TOML in the archive lines of a lock makes it unreadable', () => {
  const workspace = new Folder({ ...SAMPLES.uv, 'uv.lock': `${UV_LOCK}sdist = { url = }\n` });
  const { unread } = readProject(projectFiles(workspace.folder, workspace.folder), undefined);
  expect(unread).toMatchObject([{ problem: expect.stringContaining('not valid TOML') }]);
});

const version = fc.stringMatching(/^([1-9]!)?\d(\.\d){0,3}((a|b|rc)\d)?(\.post\d)?(\.dev\d)?(\+[a-z]{1,3})?$/);
const name = fc.oneof(fc.stringMatching(/^[a-d](-[a-d])?$/), fc.constant('constructor'));

test('versions, requirements and shell words come back as they were written', () => {
  const requirement = fc.record(
    {
      name,
      extras: fc.array(name, { maxLength: 2 }),
      specifier: version.map((text) => `==${text}`),
      marker: fc.constantFrom(undefined, 'os_name == "nt"'),
    },
    { noNullPrototype: true },
  );
  const property = fc.property(version, requirement, fc.array(noise), (text, parts, words) => {
    expect(formatVersion(parseVersion(text))).toBe(text);
    expect(parseRequirement(formatRequirement(parts))).toEqual(parts);
    expect(splitWords(words.map(shellQuote).join(' '), { escapes: true })).toEqual(words);
  });
  fc.assert(property, SEEDED);
});

const entry = fc.record(
  {
    version,
    requires: fc.array(name, { minLength: 1, maxLength: 3 }),
    declared: fc.array(noise, { minLength: 1, maxLength: 1 }),
  },
  { requiredKeys: ['version'] },
);
const snapshots = fc
  .record({
    packages: fc.array(fc.tuple(name, entry)),
    variables: fc.array(fc.tuple(name, noise), { maxLength: 2 }),
    python: version,
  })
  .map(({ packages, variables, python }) =>
    aSnapshot({
      packages: dictionary(packages),
      variables: dictionary(variables),
      python: { implementation: 'cpython', version: python },
    }),
  )
  .map((snapshot) => parseBaseline(JSON.stringify(snapshot), 'file'));
const changes = (before, after) =>
  withCauses(compareSnapshots(before, after, { calendarVersions: [] }).findings, before, after);

test('a snapshot does not differ from itself, every change has a cause, and accepting makes drift go away', () => {
  const property = fc.property(snapshots, snapshots, (before, after) => {
    expect(changes(after, after)).toEqual([]);
    expect(changes(before, after).filter(({ cause }) => !cause)).toEqual([]);
    const accepted = parseBaseline(formatBaseline(after), 'file');
    expect([changes(accepted, after), accepted]).toEqual([[], after]);
  });
  fc.assert(property, SEEDED);
});

test("git applies the comment's patch, and the result is what accept writes", async () => {
  const workspace = new Folder();
  const file = 'my app/.pyguard/default.json';
  for (const [before, after] of fc
    .sample(fc.tuple(snapshots, snapshots), { seed: 8, numRuns: 40 })
    .map((pair) => pair.map(formatBaseline))) {
    workspace.write({ [file]: before });
    const comment = await render(
      aReport([anUpgrade('a')], { baseline: { file, patch: unifiedPatch(file, before, after) } }),
      'markdown',
    );
    execFileSync('git', ['apply'], { cwd: workspace.folder, input: /(`{3,})diff\n([^]*?\n)\1\n/.exec(comment)[2] });
    expect(workspace.read(file)).toBe(after);
  }
});
