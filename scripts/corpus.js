// node scripts/corpus.js FOLDER: checks real projects against known verdicts. FOLDER holds one project per subfolder
// and an INDEX.tsv with the columns `folder` and `expected` (fresh, stale or unknown).
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { CLI } from './tools.js';

const corpus = process.argv[2];
if (!corpus) throw new Error('Usage: node scripts/corpus.js FOLDER');
const [head = [], ...rows] = readFileSync(join(corpus, 'INDEX.tsv'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.split('\t'));

/** @type {(folder: string) => { verdict: string, detail: string }} */
function judge(folder) {
  const lists = readdirSync(folder, { recursive: true, encoding: 'utf8' }).find(
    (path) => basename(path) === 'requirements',
  );
  const args = [CLI, 'check', '--only', 'locks', '--format', 'json', '--project', dirname(lists ?? '.')];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  if (!stdout) return { verdict: 'error', detail: stderr.trim() };
  /** @type {import('../src/report/report.js').Report} */
  const { passed, findings, skipped } = JSON.parse(stdout);
  const detail = findings[0]?.message ?? skipped[0]?.reason ?? '';
  if (!passed) return { verdict: findings[0]?.rule === 'lock-stale' ? 'stale' : 'error', detail };
  return { verdict: skipped.length ? 'unknown' : 'fresh', detail };
}

let wrong = 0;
for (const row of rows) {
  const [folder = '', expected] = ['folder', 'expected'].map((column) => row[head.indexOf(column)]);
  const { verdict, detail } = judge(resolve(corpus, folder));
  if (verdict !== expected) wrong++;
  console.log(
    `${verdict === expected ? 'ok   ' : 'WRONG'} ${folder.padEnd(34)}${verdict.padEnd(8)}${detail}`.trimEnd(),
  );
}
console.log(`${rows.length - wrong} of ${rows.length} projects got their expected verdict.`);
process.exitCode = wrong ? 1 : 0;
