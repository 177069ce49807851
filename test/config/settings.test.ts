import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { ROOT } from '../../scripts/tools.js';
import { mergeLayers } from '../../src/config/layers.js';
import { loosenedSettings } from '../../src/config/loosened.js';

test("the JSON Schema takes the manual's example and refuses a typo", () => {
  const validate = new Ajv({ validateFormats: false }).compile(
    JSON.parse(readFileSync(join(ROOT, 'docs/config.schema.json'), 'utf8')),
  );
  const example = parse(/```yaml\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/settings.md'), 'utf8'))[1]);
  expect([validate(example), validate({ fail_on: 'major' }), validate({ 'fail-on': 'mayor' })]).toEqual([
    true,
    false,
    false,
  ]);
});

test('only what weakens the gate counts as loosening', () => {
  const settings = (values) => mergeLayers([{ values, origin: () => ({ layer: 'file', label: '' }) }]).settings;
  const lax = settings({ 'fail-on': 'critical', ignore: ['a'], overrides: [{ subject: 'b', severity: 'info' }] });
  const strict = settings({ variables: ['TZ'] });
  expect(loosenedSettings(lax, strict)).toEqual([]);
  expect(loosenedSettings(strict, lax)).toEqual([
    '`fail-on` goes from `major` to `critical`',
    '`ignore` gains `a`',
    '`overrides` gains `b is info`',
    '`variables` loses `TZ`',
  ]);
});

test.each([
  [{ 'allow-licenses': ['MIT'] }, { 'allow-licenses': ['MIT', 'GPL-*'] }, '`allow-licenses` gains `GPL-*`'],
  [{ 'allow-licenses': ['MIT'] }, {}, '`allow-licenses` loses `MIT`'],
  [{ 'deny-licenses': ['GPL-*'] }, {}, '`deny-licenses` loses `GPL-*`'],
  [{ 'tool-files': ['mise.toml'] }, {}, '`tool-files` loses `mise.toml`'],
  [{}, { 'tool-tags': ['web'] }, '`tool-tags` narrows the check to `web`'],
])('from %j to %j is a loosening, and the way back is none', (strict, lax, text) => {
  const [before, after] = [strict, lax].map(
    (values) => mergeLayers([{ values, origin: () => ({ layer: 'file', label: '' }) }]).settings,
  );
  expect([loosenedSettings(before, after), loosenedSettings(after, before)]).toEqual([[text], []]);
});
