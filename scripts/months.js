// node scripts/months.js [NAME…] replays public projects month by month up to the release that broke them, with one run of
// advance in each month. Each deprecation must be told once, and before that release.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BREAKS, checkOut, installAfresh, variablesOn } from '../bench/public-breaks.js';
import { CLI } from './tools.js';

/** @typedef {import('../src/report/report.js').Report} Report */

/** The first month of each project's replay. */
const STARTS = { PillowImage: '2022-01', 'flask-language': '2022-05', 'django-rest-marshmallow': '2023-12' };
const MOST_MONTHS = 24;

/** @type {(start: string, months: number) => string} */
function dayAfter(start, months) {
  const date = new Date(`${start}-15`);
  date.setUTCMonth(date.getUTCMonth() + months);
  return date.toISOString().slice(0, 10);
}

/** @type {(item: import('../bench/public-breaks.js').Break, start: string, folder: string) => boolean} */
function replay(item, start, folder) {
  /** @type {string[]} */
  const told = [];
  checkOut(item, folder);
  for (let month = 0; month < MOST_MONTHS; month++) {
    const day = dayAfter(start, month);
    if (!installAfresh(item, folder, day)) {
      console.log(`${item.name} ${day}: the requirements do not install, so the baseline stays.`);
      continue;
    }
    const args = [process.env.BUNDLE ?? CLI, 'advance', '--no-publish', '--format', 'json', '--test', item.command];
    const { stdout } = spawnSync(process.execPath, args, {
      cwd: folder,
      env: variablesOn(folder, day),
      encoding: 'utf8',
    });
    const { findings } = /** @type {Report} */ (JSON.parse(stdout));
    for (const { message, sites = [] } of findings.filter(({ rule }) => rule === 'deprecation-new')) {
      console.log(`${item.name} ${day}: ${message}`);
      told.push(...sites.map(({ file, line }) => `${file}:${line}`));
    }
    const culprit = findings.find(
      ({ rule, subject, firstBad }) => rule === 'culprit' && item.culprits.includes(`${subject} ${firstBad}`),
    );
    if (!culprit) continue;
    const broken = culprit.sites?.map(({ file, line }) => `${file}:${line}`) ?? [];
    const counts = broken.map((place) => told.filter((other) => other === place).length);
    console.log(`${item.name} ${day}: ${culprit.subject} ${culprit.firstBad} breaks ${broken}, told ${counts} times.`);
    return counts.includes(1) && counts.every((count) => count < 2);
  }
  return false;
}

const chosen = process.argv.slice(2);
for (const [name, start] of Object.entries(STARTS).filter(([own]) => !chosen.length || chosen.includes(own))) {
  const item = BREAKS.find((other) => other.name === name);
  const folder = mkdtempSync(join(tmpdir(), 'months-'));
  try {
    if (!item || !replay(item, start, folder)) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
