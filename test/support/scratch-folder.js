import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup() {
  process.env.TEST_SCRATCH = realpathSync.native(mkdtempSync(join(tmpdir(), 'pyguard-test-')));
}
