// node scripts/weeks.js replays consecutive weeks of an unlocked project, with the real releases of each week. It runs
// the loop of hold and advance, and beside it the plain gate, whose baseline someone accepts in each week that the tests pass.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { replayIn } from './replay.js';

const [FIRST_DAY, WEEKS] = ['2025-03-31', 14];
const REQUIREMENTS = 'typer fastapi httpx sqlalchemy boto3 pydantic-settings  pytest'.split(' ');
const COMMAND = 'pytest -q';
const TESTS = `import boto3, fastapi, sqlalchemy, typer
from typer.testing import CliRunner

def test_help():
    app = typer.Typer()
    app.command()(lambda name="x": 0)
    assert CliRunner().invoke(app, ["--help"], catch_exceptions=False).exit_code == 0
`;

/** @type {(week: number) => string} */
const dayOf = (week) => new Date(Date.parse(FIRST_DAY) + week * 7 * 86_400_000).toISOString().slice(0, 10);

/** @type {(report: import('./replay.js').Report) => { red: boolean, comment: boolean }} */
const outcomeOf = ({ passed, findings }) => ({
  red: !passed,
  comment: findings.some(({ severity, verified, excused }) => severity !== 'info' && !(verified && excused)),
});

const folder = mkdtempSync(join(tmpdir(), 'weeks-'));
try {
  writeFileSync(join(folder, 'requirements.txt'), REQUIREMENTS.join('\n'));
  writeFileSync(join(folder, 'test_app.py'), TESTS);
  const project = replayIn(folder, '3.11');
  const baseline = () => readFileSync(join(folder, '.pyguard', 'default.json'), 'utf8');
  const plainGate = ['--environment', 'plain'];
  project.install(dayOf(0));
  for (const flags of [[], plainGate]) project.pyguard(dayOf(0), ['accept', ...flags]);

  const weeks = Array.from({ length: WEEKS }, (_, index) => {
    const day = dayOf(index + 1);
    // The pull request comes first, so it meets the week's releases before any scheduled run has tried them.
    project.install(day, { pins: project.pyguard(day, ['hold']).stdout.split('\n') });
    const loop = outcomeOf(project.report(day, ['check', '--test', COMMAND]));

    project.install(day);
    const broken = !project.passes(COMMAND);
    const plain = outcomeOf(project.report(day, ['check', ...plainGate]));
    if (!broken) project.pyguard(day, ['accept', ...plainGate]);
    const before = baseline();
    const held = project.report(day, ['advance', '--no-publish', '--test', COMMAND]).findings.filter(({ pin }) => pin);
    const week = { loop, plain: { ...plain, red: plain.red || broken }, moved: baseline() !== before };
    console.log(
      day,
      JSON.stringify(week),
      ...held.map(({ pin, heldSince, error }) => `${pin} since ${heldSince}: ${error}`),
    );
    return week;
  });

  for (const kind of /** @type {const} */ (['loop', 'plain'])) {
    const count = (/** @type {'red' | 'comment'} */ what) => weeks.filter((week) => week[kind][what]).length;
    console.log(`${kind}: of ${WEEKS} pull requests, ${count('red')} were red and ${count('comment')} got a comment.`);
  }
  console.log(`The baseline moved in ${weeks.filter(({ moved }) => moved).length} weeks.`);
  process.exitCode = weeks.every(({ loop, moved }) => moved && !loop.red && !loop.comment) ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
