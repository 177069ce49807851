import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeInterface } from '../../scripts/describe-interface.js';
import { ROOT } from '../../scripts/tools.js';
import { VERSION } from '../../src/base/product.js';

const FOLDER = join(ROOT, 'fixtures/versions');
const recorded = (name) => JSON.parse(readFileSync(join(FOLDER, name), 'utf8'));
const present = await describeInterface(ROOT, (path) => import(`../../src/${path}`));

/** Every value with the way to it. A list counts as a set. */
function factsOf(value, path = '') {
  if (Array.isArray(value)) return value.map((item) => `${path} has ${JSON.stringify(item)}`);
  if (!value || typeof value !== 'object') return [`${path} is ${value}`];
  return Object.entries(value).flatMap(([key, item]) => factsOf(item, `${path}/${key}`));
}

test('the interface is that of this version. After a change, raise the version and run scripts/record-interface.js', () => {
  expect(present).toEqual(recorded(`${VERSION}.json`));
});

test.each(readdirSync(FOLDER))('all that %s records is still there', (name) => {
  expect(factsOf(present)).toEqual(
    expect.arrayContaining(factsOf({ ...recorded(name), version: VERSION, commit: {} })),
  );
});
