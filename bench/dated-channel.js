// node bench/dated-channel.js serves conda-forge as it was on a day, since conda's programs have no cut-off date. It prints
// its address, below which DAY/conda-forge is that channel. The archives come from where micromamba gets them.
import { execFileSync } from 'node:child_process';
import { createServer } from 'node:http';

const found = execFileSync('micromamba', ['search', '--json', '--channel', 'conda-forge', 'tzdata'], {
  encoding: 'utf8',
});
const upstream = JSON.parse(found).result.pkgs[0].url.replace(/\/noarch\/.*/, '');

/** @typedef {Record<string, Record<string, { timestamp?: number }>>} Repodata */
/** @type {Map<string, Promise<unknown>>} */
const indexes = new Map();

/** @type {(subdir: string, day: string) => Promise<string>} */
async function repodataOn(subdir, day) {
  const index = indexes.get(subdir) ?? fetch(`${upstream}/${subdir}/repodata.json`).then((reply) => reply.json());
  indexes.set(subdir, index);
  const all = /** @type {Repodata} */ (await index);
  const until = Date.parse(`${day}T23:59:59Z`);
  const [packages, ofConda] = ['packages', 'packages.conda'].map((key) =>
    Object.fromEntries(Object.entries(all[key] ?? {}).filter(([, { timestamp = 0 }]) => timestamp <= until)),
  );
  return JSON.stringify({ info: { subdir }, packages, 'packages.conda': ofConda });
}

const server = createServer(async ({ url = '' }, response) => {
  const [, day = '', , subdir = '', file = ''] = url.split('/');
  if (file === 'repodata.json') response.setHeader('cache-control', 'max-age=3600').end(await repodataOn(subdir, day));
  else if (/\.(?:conda|tar\.bz2)$/.test(file)) {
    response.writeHead(302, { location: `${upstream}/${subdir}/${file}` }).end();
  } else response.writeHead(404).end();
});
server.listen(0, '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`);
});
