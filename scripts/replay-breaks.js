// node scripts/replay-breaks.js [NAME…] replays releases that broke public projects, and puts each verdict to the test:
// the printed fix must give a green run after a fresh install, and a red one without any one of its pins.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BREAKS, brokenCheckout, installAfresh, shell, variablesOn } from '../bench/public-breaks.js';
import { applyFix } from './apply-fix.js';
import { CLI } from './tools.js';

/** @typedef {import('../bench/public-breaks.js').Break} Break */
/** @typedef {import('../src/report/report.js').Report} Report */

/**
 * Follows the fixes of some culprits, installs afresh and runs the command. Tests that were red already do not count.
 * @type {(item: Break, folder: string, report: Report, without?: string) => boolean}
 */
function passesWithFix(item, folder, { findings, test }, without) {
  shell(folder, '', 'git reset --quiet --hard; git clean --quiet -fdx');
  const culprits = findings.filter(({ rule, subject }) => rule === 'culprit' && subject !== without);
  // One command can move several packages in a lock.
  const ofOther = new RegExp(` --upgrade-package '?${without}==[^\\s\`]+`);
  const fixes = new Set(culprits.map(({ fix = '' }) => fix.replace(ofOther, '')));
  const steps = [...fixes].map((fix) => applyFix(folder, fix));
  const red = test?.failures?.filter(({ blame }) => blame === 'code') ?? [];
  const PYTEST_ADDOPTS = red.map(({ id }) => `--deselect '${id}'`).join(' ');
  const day = item.date_after;
  const more = steps.flatMap(({ installArguments }) => installArguments);
  return (
    steps.flatMap(({ commands }) => commands).every((command) => shell(folder, day, command)) &&
    installAfresh({ ...item, python: steps.find(({ python }) => python)?.python ?? item.python }, folder, day, more) &&
    shell(folder, day, item.command, { PYTEST_ADDOPTS })
  );
}

/** @type {(item: Break, folder: string, report: Report) => string[]} */
function problemsOf(item, folder, report) {
  const culprits = report.findings.filter(({ rule }) => rule === 'culprit');
  const hasReleases = item.culprits.some((text) => text.includes(' '));
  const named = culprits.map(({ subject, firstBad }) => (hasReleases ? `${subject} ${firstBad}` : subject)).sort();
  if (!named.length) return [`it names nothing: ${report.findings[0]?.message}`];
  const problems = named.join() === item.culprits.toSorted().join() ? [] : [`it names ${named.join(', ')}`];
  if (culprits.some(({ untested }) => untested)) problems.push('the fix is not tested');
  if (!passesWithFix(item, folder, report)) problems.push('the fix does not work');
  const needless = culprits.filter(({ subject }) => passesWithFix(item, folder, report, subject));
  return [...problems, ...needless.map(({ pin }) => `${pin} is not needed`)];
}

/**
 * What the report says of the repair, and how that compares with the lines which the project's own authors changed.
 * @type {(item: Break, folder: string, report: Report) => { lines: string[], counts: Record<string, boolean>, problems: string[] }}
 */
function repairOf(item, folder, report) {
  const culprits = report.findings.filter(({ rule }) => rule === 'culprit');
  const placeOf = (/** @type {{ file?: string, line?: number }} */ { file, line }) => `${file}:${line}`;
  const fixed = item.fixed_lines?.split(',') ?? [];
  const warned = item.warns_at_last_good?.split(',').filter((place) => fixed.includes(place)) ?? [];
  const quoted = culprits.flatMap(({ quotes = [] }) => quotes).map(placeOf);
  const firstThree = culprits.flatMap(({ sites = [] }) => sites).slice(0, 3);
  const upgraded = { ...report, findings: culprits.map((one) => ({ ...one, fix: one.upgradeFix ?? one.fix })) };
  const hasUpgrade = culprits.some(({ upgrade }) => upgrade);
  const counts = {
    ...(fixed.length && {
      'have a fixed line among their first three': firstThree.some((site) => fixed.includes(placeOf(site))),
      'have their change named': culprits.some(({ change }) => change),
    }),
    ...(warned.length && { 'quote the warning at a fixed line': warned.some((place) => quoted.includes(place)) }),
    'get an upgrade': hasUpgrade,
  };
  const lines = culprits.flatMap((one) => [
    ...(one.sites ? [`at ${one.sites.slice(0, 4).map(placeOf).join(' ')}`] : []),
    ...[one.change ?? [], one.otherChanges ?? []].flat().map((change) => Object.values(change).join(' ')),
    ...new Set(one.quotes?.map(({ source, text }) => `${source}: ${text}`)),
    ...(one.upgradeFix ? [one.upgradeFix] : []),
  ]);
  return {
    lines,
    counts,
    problems: hasUpgrade && !passesWithFix(item, folder, upgraded) ? ['the upgrade does not work'] : [],
  };
}

/** @type {(item: Break) => { counts?: Record<string, boolean>, isRight: boolean, runs: number }} */
function replay(item) {
  const folder = brokenCheckout(item);
  const args = [process.env.BUNDLE ?? CLI, 'check', '--build-sdists', '--format', 'json', '--test', item.command];
  const env = variablesOn(folder, item.date_after);
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, env, encoding: 'utf8', maxBuffer: 1e9 });
  const seconds = (performance.now() - start) / 1000;
  writeFileSync(join(folder, '..', 'log.txt'), stderr);
  writeFileSync(join(folder, '..', 'report.json'), stdout);
  /** @type {Report} */
  const report = JSON.parse(stdout);
  const repair = repairOf(item, folder, report);
  const problems = [...problemsOf(item, folder, report), ...repair.problems];
  const { runs = 0, wholeRuns } = report.test ?? {};
  const pins = report.findings.flatMap(({ pin }) => pin ?? []).join(' ');
  const cost = `${seconds.toFixed(1)} s, ${runs} runs (${wholeRuns} whole)`;
  console.log(`${problems.length ? 'WRONG' : 'right'}  ${item.name.padEnd(32)}${cost.padEnd(30)}${pins}`);
  for (const line of [...problems, ...repair.lines]) console.log(`       ${line}`);
  return { isRight: !problems.length, runs, counts: repair.counts };
}

const chosen = process.argv.slice(2);
const results = BREAKS.filter(({ name }) => !chosen.length || chosen.includes(name)).map((item) => {
  try {
    return replay(item);
  } catch (error) {
    console.log(`ERROR  ${item.name.padEnd(32)}${error}`);
    return { isRight: false, runs: Infinity };
  }
});
const right = results.filter(({ isRight }) => isRight).length;
const median = results.map(({ runs }) => runs).sort((a, b) => a - b)[results.length >> 1];
console.log(`${right} of ${results.length} right, with a median of ${median} runs.`);
const counts = results.flatMap((result) => Object.entries(('counts' in result && result.counts) || {}));
for (const what of new Set(counts.map(([name]) => name))) {
  const own = counts.filter(([name]) => name === what);
  console.log(`${own.filter(([, holds]) => holds).length} of ${own.length} ${what}.`);
}
process.exitCode = right === results.length ? 0 : 1;
