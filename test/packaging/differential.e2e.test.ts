import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ROOT, tool } from '../../scripts/tools.js';
import { evaluateMarker, parseMarker } from '../../src/packaging/marker.js';
import { normalizeName } from '../../src/packaging/name.js';
import { parseRequirement } from '../../src/packaging/requirement.js';
import { matchSpecifier } from '../../src/packaging/specifier.js';
import { compareVersionTexts, formatVersion, parseVersion } from '../../src/packaging/version.js';

const ask = (cases) =>
  JSON.parse(
    execFileSync(tool('python'), [join(ROOT, 'test/packaging/oracle.py')], {
      input: JSON.stringify(cases),
      maxBuffer: 1e8,
    }).toString(),
  );

const OURS = {
  name: normalizeName,
  version: (text) => parseVersion(text) && formatVersion(parseVersion(text)),
  order: compareVersionTexts,
  satisfies: (version, specifier) => ({ yes: true, no: false })[matchSpecifier(version, specifier)],
  marker: (text, { extra, ...rest }) =>
    parseMarker(text) && evaluateMarker(parseMarker(text), { ...rest, extra: [normalizeName(extra)] }),
  requirement(text) {
    const parsed = parseRequirement(text);
    const unique = (items) => [...new Set(items)].filter(Boolean).sort();
    return (
      parsed && {
        name: parsed.name,
        extras: unique(parsed.extras),
        clauses: unique(parsed.specifier.split(',')),
        url: parsed.url ?? null,
        marked: parsed.marker !== undefined,
      }
    );
  },
};

const [real] = ask([['installed']]);
const one = fc.constantFrom;
const concat = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const rarely = (...texts) => fc.oneof({ weight: 2, arbitrary: one('') }, one(...texts));
const space = rarely(' ', '\t');
const release = fc.array(one('0', '1', '1', '2', '01'), { minLength: 1, maxLength: 3 }).map((parts) => parts.join('.'));
const version = fc.oneof(
  {
    weight: 6,
    arbitrary: concat(
      rarely('', '', 'v', '1!'),
      release,
      rarely('a1', 'a', '.b2', '-RC.1', 'c1', 'preview0', 'alpha_2'),
      rarely('.post1', '-2', 'rev', '.post0', '_r3'),
      rarely('.dev0', 'dev', '-DEV4'),
      rarely('+cpu', '+cu121', '+1.a', '+1-2', '+01'),
    ),
  },
  one(...real.versions, '2013b0', '2.9.0.post0', '20240101120000123456789.1'),
);
const mangled = (texts, characters) =>
  fc.tuple(texts, fc.nat(80), one(...characters, ''), fc.nat(1)).map(([text, at, character, cut]) => {
    const index = at % (text.length + 1);
    return text.slice(0, index) + character + text.slice(index + cut);
  });
const clause = concat(
  one('==', '!=', '<', '<=', '>', '>=', '~='),
  space,
  fc.oneof(version, concat(release, rarely('.*'))),
);
const specifier = fc.array(clause, { minLength: 1, maxLength: 2 }).map((clauses) => clauses.join(','));
const quoted = (...texts) => fc.tuple(one(...texts), one('"', "'")).map(([text, quote]) => quote + text + quote);
const either = (variable, operator, value) =>
  fc.oneof(concat(variable, space, operator, space, value), concat(value, operator, variable));
const operator = one('==', '!=', '<', '<=', '>', '>=', ' in ', ' not in ');
const comparison = fc.oneof(
  either(
    one('python_version', 'python_full_version', 'implementation_version', 'platform_release'),
    operator,
    quoted('3', '3.9', '3.11', '3.11.*', '3.11.7', '3.14.0rc1', '20.0', '2.7 3.9'),
  ),
  either(
    one('sys_platform', 'os.name', 'platform_machine', 'python_implementation'),
    operator,
    quoted('linux', 'win', 'win32', 'nt', 'arm64', 'CPython', ''),
  ),
  either(one('extra'), one('==', '!='), quoted('test', 'Dev_Tools')),
);
const join2 = one(' and ', ' or ');
const marker = fc.oneof(
  comparison,
  concat(comparison, join2, comparison, join2, comparison),
  concat(one('('), comparison, join2, comparison, one(')'), join2, comparison),
);
const environment = fc.record({
  python_version: one('3.9', '3.11', '3.14'),
  python_full_version: one('3.9.0', '3.11.7', '3.14.0rc1'),
  implementation_version: one('3.11.7', '7.3.11'),
  platform_release: one('6.1.0-17-amd64', '23.1.0', '10'),
  sys_platform: one('linux', 'win32', 'darwin'),
  os_name: one('posix', 'nt'),
  platform_machine: one('x86_64', 'arm64'),
  platform_python_implementation: one('CPython', 'PyPy'),
  extra: one('', 'test', 'dev-tools'),
});
const name = one('demo', 'Zope.Interface', 'a__b-.c', 'X', '3to2');
const line = concat(
  name,
  rarely('[a]', ' [A_b, c]', '[]'),
  space,
  fc.oneof(one(''), clause, concat(one('('), clause, one(',<99)')), one('@ https://files.example/a.whl ')),
  fc.oneof(one(''), concat(one(';', ' ; '), marker)),
);
const realMarkers = real.lines.filter((text) => text.includes(';')).map((text) => text.split(';')[1]);
const sample = (numRuns, kind, ...parts) => fc.sample(fc.tuple(one(kind), ...parts), { seed: 440, numRuns });

test.each([
  ['names', sample(50, 'name', name)],
  ['version spellings', sample(4000, 'version', fc.oneof(version, mangled(version, '.-+!x ')))],
  ['version order', sample(5000, 'order', version, version)],
  ['specifiers', sample(12000, 'satisfies', version, specifier)],
  ['arbitrary equality', sample(300, 'satisfies', release, concat(one('==='), release))],
  ['markers', sample(5000, 'marker', fc.oneof(marker, one(...realMarkers)), environment)],
  ['requirements', sample(5000, 'requirement', fc.oneof(line, mangled(line, '()[;, @')))],
  ['real requirement lines', real.lines.map((text) => ['requirement', text])],
])("%s agree with Python's packaging", (_, cases) => {
  const expected = ask(cases);
  const disagreements = cases
    .map(([kind, ...input], i) => ({ input, ours: OURS[kind](...input) ?? null, theirs: expected[i] }))
    .filter(({ ours, theirs }) => JSON.stringify(ours) !== JSON.stringify(theirs));
  expect(disagreements.slice(0, 8)).toEqual([]);
  expect(expected.filter((answer) => answer !== null).length).toBeGreaterThan(cases.length / 3);
});
