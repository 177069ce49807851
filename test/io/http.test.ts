import { expect, test } from '@jest/globals';
import { secondsOf } from '../../src/config/values.js';
import { send, transientErrorOf } from '../../src/io/http.js';
import { StandIn } from '../support/server.js';

class Server extends StandIn {
  answer() {
    return { body: 'ok' };
  }
}

const NETWORK = { variables: {}, seconds: 30 };
const credentials = { 'private-token': 'secret', authorization: 'Bearer secret' };

test('credentials follow a redirect on their own origin, and never to another', async () => {
  const [own, other] = await Promise.all([new Server().start(), new Server().start()]);
  own.intercept = ({ path }) => ({ status: 302, headers: { location: path === '/' ? '/moved' : other.url } });
  expect((await send({ url: own.url, credentials }, NETWORK)).body.toString()).toBe('ok');
  expect(own.requests.map(({ headers }) => headers)).toMatchObject([credentials, credentials]);
  expect(other.requests).toHaveLength(1);
  expect(JSON.stringify(other.requests[0].headers)).not.toContain('secret');
});

test('a loop of redirects ends', async () => {
  const server = await new Server().start();
  server.intercept = () => ({ status: 307, headers: { location: '/again' } });
  expect([(await send({ url: server.url }, NETWORK)).status, server.requests.length]).toEqual([307, 6]);
});

test.each([
  ['http_proxy', '', 1],
  ['ALL_PROXY', 'other.example', 1],
  ['HTTP_PROXY', 'other.example, 127.0.0.1', 0],
  ['HTTP_PROXY', '*', 0],
])('with %s and NO_PROXY=%s, the proxy gets %i requests', async (name, exempt, count) => {
  const [server, proxy] = await Promise.all([new Server().start(), new Server().start()]);
  await send(
    { url: server.url },
    { ...NETWORK, variables: { [name]: proxy.url.replace('http://', ''), NO_PROXY: exempt } },
  );
  expect([proxy.requests.length, server.requests.length]).toEqual([count, 1 - count]);
});

test.each([
  [503, { 'retry-after': '7' }, 7],
  [429, {}, undefined],
  [403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' }, 0],
  [403, { 'retry-after': 'soon' }, 60],
])('HTTP %i with %j may pass after %s seconds', (status, headers, waitSeconds) => {
  expect(transientErrorOf({ status, headers, body: Buffer.alloc(0) })).toMatchObject({ waitSeconds });
});

test('a time limit of weeks does not overflow the timer', async () => {
  const server = await new Server().start();
  server.intercept = () => new Promise((resolve) => setTimeout(resolve, 20));
  expect((await send({ url: server.url }, { variables: {}, seconds: secondsOf('4w') })).status).toBe(200);
});

test("GitHub's secondary limit takes a minute under HTTP 429 too", () => {
  const body = Buffer.from('You have exceeded a secondary rate limit.');
  expect(transientErrorOf({ status: 429, headers: {}, body })).toMatchObject({ waitSeconds: 60 });
});
