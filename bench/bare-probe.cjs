// What no check can do without: Node starts and runs the probe. Its answer is thrown away, and nothing is judged.
// CommonJS, as the bundle is, since starting the loader of ES modules would add to the time.
const { spawn } = require('node:child_process');
const { openSync } = require('node:fs');

const [python = '', script = ''] = process.argv.slice(2);
const child = spawn(python, ['-I', '-S', '-B', '-'], { stdio: [openSync(script, 'r'), 'ignore', 'inherit'] });
child.on('exit', (code) => process.exit(code ?? 1));
