// node scripts/record-interface.js records the interface of a new version. Run it after `npm run bundle`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describeInterface } from './describe-interface.js';
import { load, write } from './generate/tables.js';
import { ROOT } from './tools.js';

const { VERSION } = await load('base/product.js');
const file = `fixtures/versions/${VERSION}.json`;
if (existsSync(join(ROOT, file))) throw new Error(`${file} exists and never changes. Raise the version first.`);
await write(file, JSON.stringify(await describeInterface(ROOT, load)));
