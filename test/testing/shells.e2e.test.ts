import { testedProject } from '../support/tested-project.js';
import { posixTest } from '../support/workspace.js';

posixTest('`shell` chooses what runs the command, and one that is not there is named', async () => {
  const { workspace, check } = await testedProject({ tools: [] });
  const withPipe = 'python -c "exit(1)" | python -c ""';
  expect((await check(withPipe, '--shell', 'sh')).test.outcome).toBe('passed');
  expect((await check(withPipe, '--shell', 'bash', '--bisect-timeout', '1s')).test.outcome).toBe('failed');
  for (const [shell, cause] of [
    ['cmd', 'only Windows'],
    ['pwsh', 'no pwsh on PATH'],
  ]) {
    const result = await workspace.pyguard(['check', '--test', 'true', '--shell', shell]);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  }
});
