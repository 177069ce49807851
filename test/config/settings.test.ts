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
