import { createServer } from 'node:http';
import { afterEach, expect } from '@jest/globals';

const open = [];

afterEach(async () => {
  for (const standIn of open.splice(0)) {
    standIn.server.closeAllConnections();
    await new Promise((done) => standIn.server.close(done));
    expect(standIn.unexpected).toEqual([]);
  }
});

/**
 * A stand-in for a hosted service, on loopback. `answer` gives `{ status, headers, json | body }`. A request that it
 * does not answer, or throws at, fails the test. `intercept` gets each request first, to play faults.
 */
export abstract class StandIn {
  readonly requests = [];
  readonly unexpected = [];
  url = '';
  intercept = undefined;

  abstract answer(request);

  readonly server = createServer(async (incoming, response) => {
    const chunks = [];
    for await (const chunk of incoming) chunks.push(chunk);
    const { pathname: path, searchParams: query } = new URL(incoming.url, this.url);
    const body = Buffer.concat(chunks);
    const json =
      incoming.headers['content-type']?.includes('json') && body.length ? JSON.parse(body.toString()) : undefined;
    const request = { method: incoming.method, path, query, headers: incoming.headers, body, json };
    this.requests.push(request);
    let reply;
    try {
      reply = (await this.intercept?.(request)) ?? this.answer(request);
      if (!reply) throw new Error('no such route');
    } catch (error) {
      this.unexpected.push(`${request.method} ${incoming.url}: ${error.message}`);
      reply = { status: 400 };
    }
    const type = reply.json === undefined ? {} : { 'content-type': 'application/json' };
    const content = reply.json === undefined ? (reply.body ?? '') : JSON.stringify(reply.json);
    response.writeHead(reply.status ?? 200, {
      'content-length': Buffer.byteLength(content),
      ...type,
      ...reply.headers,
    });
    response.end(content);
  });

  async start() {
    await new Promise<void>((done) => this.server.listen(0, '127.0.0.1', done));
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    open.push(this);
    return this;
  }

  get writes() {
    return this.requests.filter(({ method }) => method !== 'GET').map(({ method }) => method);
  }
}
