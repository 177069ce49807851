// fixtures/ holds files as each released format wrote them. They never change, and every release must read them whole.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { ROOT } from '../../scripts/tools.js';
import { Workspace } from '../support/workspace.js';

const read = (name) => readFileSync(join(ROOT, 'fixtures', 'format-1', name), 'utf8');

test('settings of format 1 are read whole', async () => {
  const { parse } = await import('yaml');
  const workspace = new Workspace({ '.pyguard/config.yml': read('config.yml'), '.pyguard/shared.yml': '' });
  const shown = JSON.parse((await workspace.pyguard('config --format json')).stdout);
  expect(Object.fromEntries(Object.entries(shown).map(([name, { value }]) => [name, value]))).toMatchObject(
    parse(read('config.yml')),
  );
});
