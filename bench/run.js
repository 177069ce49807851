// npm run bench [-- NAME…]. Each benchmark sets up what it needs under .tools/, which takes the package index.
import { availableParallelism, cpus } from 'node:os';

const ALL = [
  'check',
  'locks',
  'upstream',
  'merge',
  'explain',
  'health',
  'scale',
  'hold',
  'observer',
  'watch',
  'diagnosis',
  'jobs',
  'conda',
  'repair',
  'refresh',
  'bounds',
  'output',
  'suites',
  'depbisect',
];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ALL;
const unknown = chosen.filter((name) => !ALL.includes(name));
if (unknown.length) throw new Error(`There is no benchmark ${unknown.join(', ')}. The choices are ${ALL.join(', ')}.`);

await import('../scripts/install-tools.js');
console.log(
  `Node ${process.version} on ${availableParallelism()} cores of ${cpus()[0]?.model}; medians of whole processes.`,
);
for (const name of chosen) await import(`./${name}.js`);
