import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { SYSTEM_PYTHON } from '../../scripts/tools.js';

export default function teardown() {
  rmSync(process.env.TEST_SCRATCH, { recursive: true, force: true, maxRetries: 3 });
  // A test's hold takes this machine for a job's, and leaves its start-up file in the Python on PATH.
  const site = execFileSync(SYSTEM_PYTHON, ['-c', 'import sysconfig; print(sysconfig.get_path("purelib"), end="")']);
  rmSync(join(site.toString(), 'pyguard-hold.pth'), { force: true });
}
