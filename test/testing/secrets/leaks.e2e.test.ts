import fc from 'fast-check';
import { FORMATS } from '../../../src/report/formats/format-table.js';
import { runAction } from '../../support/action.js';
import { GitHub } from '../../support/github.js';
import { piecesOf, secrets, SPELLING_IMPORTS, SPELLINGS } from '../../support/secret-spellings.js';
import { culpritsOf, testedProject } from '../../support/tested-project.js';
import { posixTest } from '../../support/workspace.js';

async function allOutput(workspace, flags, variables) {
  const reports = Object.keys(FORMATS).flatMap((format) => ['--report', `${format}=${workspace.home}/${format}`]);
  const { stdout, stderr } = await workspace.pyguard(['check', '--verbose', ...flags, ...reports], variables);
  const files = await workspace.must([
    '/bin/cat',
    ...Object.keys(FORMATS).map((format) => `${workspace.home}/${format}`),
  ]);
  return stdout + stderr + files;
}

posixTest('random secrets in random spellings reach no format and no log', async () => {
  const { workspace } = await testedProject();
  const cases = fc.tuple(secrets, fc.shuffledSubarray(SPELLINGS, { minLength: 6, maxLength: 6 }));
  for (const [secret, [inId, inAssertion, ...inMessage]] of fc.sample(cases, { seed: 23, numRuns: 3 })) {
    const start = `${SPELLING_IMPORTS}, os\ns = os.environ["SERVICE_TOKEN"]\n`;
    workspace.write({
      'test_app.py': `${start}import lib, pytest
@pytest.mark.parametrize("value", [${inId}])
def test_app(value):
    assert lib.VERSION == "1.0" or ${inAssertion} == "", "\\n".join([${inMessage.join(', ')}])
`,
    });
    const variables = { SERVICE_TOKEN: secret };
    const encoded = await workspace.must(
      [workspace.python, '-c', `${start}print(s, s.upper(), s.encode().hex(), base64.b64encode(s.encode()).decode())`],
      variables,
    );
    const output = await allOutput(workspace, ['--test', 'pytest -q'], variables);
    expect([output.includes('lib<2.0'), piecesOf(encoded).filter((piece) => output.includes(piece))]).toEqual([
      true,
      [],
    ]);
  }
});

posixTest('a value that the tests ask to mask reaches no comment, and the runner is told of it', async () => {
  const code =
    'import lib, os\nvalue = "Zq81" + "xLm4Tt"\nprint("::add-mask" + "::" + value, os.environ["INPUT_DIR"] * 0)\nassert "INPUT_TEST" not in os.environ\nassert lib.VERSION == "1.0", value';
  const [{ workspace }, github] = await Promise.all([
    testedProject({ tools: [], files: { 'check.py': code } }),
    new GitHub().start(),
  ]);
  const { stdout, summary } = await runAction(
    workspace,
    github,
    { test: 'python check.py' },
    { variables: { INPUT_DIR: 'data' } },
  );
  expect(github.comments[0].body).toContain('AssertionError: ***');
  expect((stdout + summary).match(/.*Zq81.*/g)).toEqual(['::add-mask::Zq81xLm4Tt']);
});

posixTest("nothing of the job's own log is quoted, since its step can have had other secrets", async () => {
  const log =
    'ValueError: only-in-the-step\nFAILED test_app.py::test_lib - only-in-the-step\nFAILED test_app.py::test_it[only-in-the-step]\n';
  const { workspace, check } = await testedProject({ files: { 'tests.log': log } });
  const flags = ['--test-result', 'failure', '--test-log', 'tests.log'];
  expect(culpritsOf(await check('pytest -q', ...flags))).toMatchObject([
    { subject: 'lib', error: expect.stringContaining('AssertionError') },
  ]);
  for (const more of [[], ['--environment', 'without-baseline']]) {
    expect(await allOutput(workspace, ['--test', 'pytest -q', ...flags, ...more], {})).not.toContain(
      'only-in-the-step',
    );
  }
});

posixTest('secrets that the command, its script or a JSON variable has are masked too', async () => {
  const values = ['Kq7inline93x', 'Zt5exported1w', 'Hy2injson88v', 'Mw4pemline07q'];
  const { workspace } = await testedProject({
    tools: [],
    files: {
      'run.sh': `export DB_PASSWORD=${values[1]}\npython check.py`,
      'check.py': `import json, lib, os
seen = " ".join([os.environ["API_KEY"], os.environ["DB_PASSWORD"], json.loads(os.environ["DATABASE"])["password"], os.environ["GH_APP_PEM"]])
print(seen, flush=True)
assert lib.VERSION == "1.0", seen`,
    },
  });
  const variables = { DATABASE: JSON.stringify({ host: 'db', password: values[2] }), GH_APP_PEM: values[3] };
  const output = await allOutput(workspace, ['--test', `API_KEY=${values[0]} sh run.sh`], variables);
  expect(output).toContain('lib<2.0');
  expect(values.filter((value) => output.includes(value))).toEqual([]);
});
