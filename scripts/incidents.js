// node scripts/incidents.js [NAME…] replays the releases of bench/incidents.tsv, which broke real builds, from the index.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { replayIn } from './replay.js';
import { readTable } from './table.js';
import { ROOT } from './tools.js';

/** @typedef {Record<'name' | 'python' | 'date_before' | 'date_after' | 'requirements' | 'command' | 'culprit', string>} Incident */

/** @type {(incident: Incident, folder: string) => { problems: string[], runs?: number, runsToCulprit?: number, pins?: string }} */
function replay({ python, date_before: before, date_after: after, requirements, command, culprit }, folder) {
  spawnSync('git', ['init', '--quiet'], { cwd: folder });
  writeFileSync(join(folder, 'requirements.txt'), requirements.replaceAll(' ', '\n'));
  const project = replayIn(folder, python);
  if (!project.install(before) || !project.passes(command)) return { problems: ['it fails before the release'] };
  project.pyguard(before, ['accept']);

  project.install(after);
  const check = () => project.report(after, ['check', '--build-sdists', '--test', command]);
  const { test, findings } = check();
  const culprits = findings.filter(({ rule }) => rule === 'culprit');
  const pinsOf = (/** @type {boolean} */ forBuild) =>
    culprits.flatMap(({ pin, build = false }) => (pin && build === forBuild ? pin : []));
  const problems = [];
  const named = culprits
    .map(({ subject }) => subject)
    .sort()
    .join(' ');
  if (named !== culprit.split(' ').sort().join(' ') || findings[0]?.rule !== 'culprit') {
    problems.push(`it names ${named || `nothing (${findings[0]?.message})`}`);
  }

  // Under the pins, all that is left are harmless upgrades, and the licences that came with them.
  if (!project.install(after, { pins: pinsOf(false), buildPins: pinsOf(true) }) || !project.passes(command)) {
    problems.push('the pins do not fix it');
  }
  const notable = check().findings.filter(
    ({ severity, verified, rule }) => severity !== 'info' && !verified && rule !== 'license-changed',
  );
  problems.push(...notable.map(({ rule, subject }) => `with the pins it reports ${rule} ${subject}`));
  return {
    problems,
    runs: test?.runs,
    runsToCulprit: test?.runsToCulprit ?? test?.runs,
    pins: culprits.map(({ pin }) => pin).join(' '),
  };
}

const chosen = process.argv.slice(2);
const incidents = /** @type {Incident[]} */ (readTable(join(ROOT, 'bench', 'incidents.tsv')));
const results = [];
for (const incident of incidents.filter(({ name }) => !chosen.length || chosen.includes(name))) {
  const folder = mkdtempSync(join(tmpdir(), 'incident-'));
  try {
    const result = replay(incident, folder);
    const { problems, runs = '-', runsToCulprit = '-', pins = '' } = result;
    results.push(result);
    console.log(
      `${problems.length ? 'WRONG' : 'right'}  ${incident.name.padEnd(26)}${runsToCulprit} of ${runs} runs  ${pins}  ${problems.join('; ')}`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** @type {(values: (number | undefined)[]) => number | undefined} */
const median = (values) => values.map((value) => value ?? Infinity).sort((a, b) => a - b)[values.length >> 1];
const right = results.filter(({ problems }) => !problems.length).length;
console.log(
  `${right} of ${results.length} right. Median runs: ${median(results.map((item) => item.runsToCulprit))} to name the culprit, ${median(results.map((item) => item.runs))} in all.`,
);
process.exitCode = right === results.length ? 0 : 1;
