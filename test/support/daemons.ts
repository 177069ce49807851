import { execute } from './workspace.js';

/** It leaves a background process and a daemon in a session of its own. Both keep the command's output open. */
export const DAEMONS = {
  'daemons.py': `import subprocess, sys
sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
children = [subprocess.Popen(sleep, start_new_session=apart) for apart in (False, True)]
open("pids", "w").write(",".join(str(child.pid) for child in children))
print("daemons are up")`,
};

export const terminateOnceStarted = {
  started(child) {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => text.includes('are up') && child.kill('SIGTERM'));
    }
  },
};

/** The states of those that still run. */
export async function survivors(workspace) {
  const { stdout } = await execute(['ps', '-o', 'stat=', '-p', workspace.read('pids')]);
  return stdout.split(/\s+/).filter((state) => state && !state.startsWith('Z'));
}
