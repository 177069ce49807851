import { rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from '@jest/globals';
import { runAction } from '../support/action.js';
import { CacheService } from '../support/cache-service.js';
import { scratch } from '../support/folder.js';
import { GitHub } from '../support/github.js';
import { indexedProject } from '../support/upstream.js';
import { posixTest } from '../support/workspace.js';

const SCHEDULE = { event: 'schedule', payload: {} };

posixTest.each(['v1', 'v2'])(
  'the cache is carried through protocol %s, also when the check fails',
  async (protocol) => {
    const [{ index, workspace }, github, service] = await Promise.all([
      indexedProject(),
      new GitHub().start(),
      new CacheService().start(),
    ]);
    await workspace.install(['stray 1']);
    const temp = scratch();
    const variables = {
      PATH: [workspace.variables.PATH, '/usr/bin', '/bin'].join(delimiter),
      PYGUARD_CACHE_DIR: '',
      RUNNER_TEMP: temp,
      ACTIONS_RUNTIME_TOKEN: 'runtime',
      ...(protocol === 'v1'
        ? { ACTIONS_CACHE_URL: `${service.url}/` }
        : {
            ACTIONS_RESULTS_URL: service.url,
            ACTIONS_CACHE_SERVICE_V2: 'true',
            GITHUB_SERVER_URL: 'http://ci.localhost',
          }),
    };
    const run = () =>
      runAction(workspace, github, { upstream: 'true', 'fail-on': 'minor' }, { ...SCHEDULE, variables });
    expect(await run()).toMatchObject({ code: 1, outputs: { 'cache-hit': 'false' } });
    rmSync(join(temp, 'pyguard-cache'), { recursive: true });
    index.requests.length = 0;
    expect((await run()).outputs['cache-hit']).toBe('true');
    expect([index.requests, service.entries.length]).toEqual([[], 1]);
    expect(service.requests[0].path).toContain(protocol === 'v1' ? 'artifactcache' : 'twirp');
  },
);

posixTest('a scheduled run keeps one tracking issue, and closes it only when all is seen to be clean', async () => {
  const [{ index, workspace }, github] = await Promise.all([indexedProject(), new GitHub().start()]);
  const run = () => runAction(workspace, github, { upstream: 'true', issue: 'true', cache: 'false' }, SCHEDULE);
  await run();
  expect(github.issues).toEqual([]);
  index.release(['router 2.0']);
  await run();
  await run();
  index.release(['router 3.0']);
  await run();
  expect(github.issues).toMatchObject([{ state: 'open', body: expect.stringContaining('3.0') }]);
  workspace.write({ 'requirements.txt': 'web\nrouter<2' });
  index.intercept = () => ({ status: 401 });
  await run();
  expect(github.issues[0].state).toBe('open');
  index.intercept = undefined;
  await run();
  expect([github.issues[0].state, github.writes]).toEqual(['closed', ['POST', 'PATCH', 'PATCH']]);
});
