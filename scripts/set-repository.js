// npm run set-repository -- OWNER/REPOSITORY. Writes that name into every file that has the present one.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './tools.js';

/** The records of released versions never change, and the description of the interface must keep matching them. */
const KEPT = [':!fixtures', ':!scripts/describe-interface.js'];
/** The README's line that explains the placeholder. */
const EXPLANATION = /^.*<!-- until renamed -->\n\n/m;

const [wanted = '', ...others] = process.argv.slice(2);
if (others.length || !/^[a-z\d][a-z\d-]*\/[\w.-]+$/i.test(wanted) || wanted.endsWith('.git')) {
  console.error('Give the owner and the name of a GitHub repository, as in: npm run set-repository -- acme/pyguard');
  process.exit(2);
}

const [, present = ''] = /REPOSITORY = '(.+)'/.exec(readFileSync(join(ROOT, 'src/base/product.ts'), 'utf8')) ?? [];
const wholeName = new RegExp(`(?<![\\w.-])${present.replaceAll('.', '\\.')}(?![\\w-])`, 'g');
const files = execFileSync('git', ['grep', '-lzF', present, '--', '.', ...KEPT], { cwd: ROOT, encoding: 'utf8' })
  .split('\0')
  .filter(Boolean);
for (const file of files) {
  const text = readFileSync(join(ROOT, file), 'utf8').replace(wholeName, wanted);
  writeFileSync(join(ROOT, file), file === 'README.md' ? text.replace(EXPLANATION, '') : text);
}
console.log(`Changed ${present} to ${wanted} in ${files.length} files. Commit them, and push them to that repository.`);
