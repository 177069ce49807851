import { execFileSync } from 'node:child_process';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { Folder } from './folder.js';

const open = [];
afterEach(() => open.splice(0).forEach((server) => server.close().closeAllConnections()));

/** A reverse proxy on loopback, with a certificate from an authority of its own. `paths` are those that it was asked for. */
export async function behindTls(target) {
  const folder = new Folder({
    'names.cnf': 'subjectAltName=IP:127.0.0.1\nauthorityKeyIdentifier=keyid',
    'trusted/README': '',
  });
  const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: folder.folder, stdio: 'pipe' });
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';
  openssl(
    `req -x509 ${key} -subj /CN=authority.example -addext keyUsage=keyCertSign -keyout ca.key -out trusted/ca.pem`,
  );
  openssl(`req ${key} -subj /CN=server.example -keyout server.key -out server.csr`);
  openssl('x509 -req -in server.csr -CA trusted/ca.pem -CAkey ca.key -set_serial 1 -extfile names.cnf -out server.pem');

  const paths = [];
  const server = createServer(
    { key: folder.read('server.key'), cert: folder.read('server.pem') },
    (incoming, response) => {
      paths.push(incoming.url);
      const options = { method: incoming.method, headers: { ...incoming.headers, 'x-forwarded-proto': 'https' } };
      const forwarded = request(target + incoming.url, options, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      );
      incoming.pipe(forwarded.on('error', () => response.destroy()));
    },
  );
  await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
  open.push(server);
  return { url: `https://127.0.0.1:${server.address().port}`, authority: folder.path('trusted/ca.pem'), paths };
}
