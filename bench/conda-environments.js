// conda environments as micromamba would have made them on a day.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../scripts/tools.js';

export const CREATE = 'rm -rf .venv; micromamba create --yes --quiet --prefix ./.venv --file environment.yml';

/** @type {(action: (setDay: (folder: string, day: string) => void) => void) => Promise<void>} */
export async function withDatedChannel(action) {
  const server = spawn(process.execPath, [join(ROOT, 'bench', 'dated-channel.js')], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const address = String((await once(server.stdout, 'data'))[0]).trim();
    action((folder, day) => {
      const file = join(folder, 'environment.yml');
      writeFileSync(file, readFileSync(file, 'utf8').replace(/- \S*conda-forge$/m, `- ${address}/${day}/conda-forge`));
    });
  } finally {
    server.kill();
  }
}
