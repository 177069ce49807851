import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { SYSTEM_PYTHON } from '../../../scripts/tools.js';
import { OutputCollector } from '../../../src/testing/output-collector.js';
import { jobSecrets } from '../../../src/testing/secrets/job-secrets.js';
import { Masker } from '../../../src/testing/secrets/masker.js';
import { secrets, SPELLING_IMPORTS, SPELLINGS } from '../../support/secret-spellings.js';

const maskerFor = (variables) => new Masker(jobSecrets(variables));

/** What the log shows of output that arrives in pieces of this size. */
function shown(masker, text, size) {
  const lines = [];
  const collector = new OutputCollector(masker, (more) => void lines.push(...more));
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; at += size) collector.write('stdout', bytes.subarray(at, at + size));
  collector.finish();
  return lines.join('\n');
}

test('of a random secret in any spelling, at most a few characters are left', () => {
  const values = fc.sample(secrets, { seed: 23, numRuns: 200 });
  const script = `${SPELLING_IMPORTS}, sys\nprint(json.dumps([[${SPELLINGS.join(', ')}] for s in json.load(sys.stdin.buffer)]))`;
  const spelled = JSON.parse(
    execFileSync(SYSTEM_PYTHON, ['-c', script], { input: JSON.stringify(values), maxBuffer: Infinity }),
  );
  const leaks = values.flatMap((secret, index) => {
    const masker = maskerFor({ API_KEY: secret });
    return spelled[index].flatMap((text, kind) => {
      const left = shown(masker, `: ${text} :\n`, 1 + ((index + kind) % 40));
      // What surrounds the secret in a spelling may stay, and so may an escape at its edge.
      const visible = left
        .replace(/value|dXNlcj|cGFkZGluZ3[^*]*|%(?:25)?\w\w|&#?\w+;|\\+[ux][\da-f]+/g, '')
        .replace(/[^a-z\d]/gi, '');
      return visible.length > 6 ? [{ secret, spelling: SPELLINGS[kind], left }] : [];
    });
  });
  expect(leaks.slice(0, 3)).toEqual([]);
});

test.each([
  [
    { DATABASE_URL: 'postgres://app:p%40ss%2Fw0rd@db.example/app' },
    'login with p@ss/w0rd failed',
    'login with *** failed',
  ],
  [{ DATABASE: 'host=db password=sunshine' }, 'sunshine', '***'],
  [{ REMOTE: 'https://a1b2c3d4e5f6g7h8i9@git.example' }, 'a1b2c3d4e5f6g7h8i9', '***'],
  [{ SECRET: 'correct horse battery staple' }, "assert 'correct hors...ttery staple' == 1", "assert '***...***' == 1"],
  [{ SECRET: 'abcdefghijklmnop' }, "{'a': 'abcd...mnop'}", "{'a': '***...***'}"],
  [{ SECRET: '!@#$%^&*()' }, 'is %21%40%23%24%25%5E%26%2A%28%29', 'is ***'],
  [{ PRIVATE_KEY: 'first-line-A1b2\nsecond-line-C3d4' }, 'E   second-line-C3d4', 'E   ***'],
  [{}, 'Authorization: Bearer abc123def456', 'Authorization: Bearer ***'],
])('with %j, %j becomes %j', (variables, text, expected) => {
  expect(maskerFor(variables).mask(text)).toBe(expected);
});

test.each([
  [{ POSTGRES_PASSWORD: 'postgres', DATABASE_URL: 'postgres://tester:tester@localhost' }, 'postgres: no role tester'],
  [{ SECRET_KEY: 'django-insecure-testing-key' }, 'django/test/client.py is insecure when testing'],
  [
    { PWD: process.cwd(), SSH_KEY_PATH: '/no/such/folder', AUTH_USER: 'somebody' },
    `${process.cwd()}/a.py /no/such/folder somebody`,
  ],
  [{ DB_PASSWORD: 'import' }, 'ImportError in importlib'],
  [{}, 'site-packages/sk-learn-extras-and-more/x.py in flask-sqlalchemy-lite-something'],
])('with %j, the ordinary text %j stays', (variables, text) => {
  expect(maskerFor(variables).mask(text)).toBe(text);
});

test.each(['::add-mask::', '##vso[task.setsecret]'])(
  'a value after %s is masked from then on, and passed on',
  (command) => {
    const passedOn = [];
    const masker = new Masker([], (secret) => passedOn.push(secret));
    expect([shown(masker, `${command}made up\nit was made up\n`, 3), passedOn]).toEqual([
      `${command}***\nit was ***`,
      ['made up'],
    ]);
  },
);
