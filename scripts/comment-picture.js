// Draws docs/comment.png, and keeps its text beside it for a test. It needs Chromium and a font with emoji.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { chromium } from 'playwright-core';
import { exampleComment, visiblePart } from './example-comment.js';
import { ROOT } from './tools.js';

const STYLE = `
body { margin: 0; font: 14px/1.5 system-ui, sans-serif; color: #1f2328 }
main { width: 820px; box-sizing: border-box; padding: 0 16px 12px; border: 1px solid #d1d9e0; border-radius: 6px }
code { padding: 2px 5px; border-radius: 6px; background: #eff1f3; font-size: 85% }
a { color: #0969da }
details { margin: 6px 0 }`;

await import('./install-tools.js');
const comment = visiblePart(exampleComment());
writeFileSync(join(ROOT, 'docs', 'comment.txt'), comment);

const executablePath = execFileSync('sh', ['-c', 'command -v chromium || command -v google-chrome'], {
  encoding: 'utf8',
});
const browser = await chromium.launch({ executablePath: executablePath.trim() });
try {
  const page = await browser.newPage({ deviceScaleFactor: 1.5 });
  await page.setContent(`<style>${STYLE}</style><main>${await marked(comment)}</main>`);
  await page.locator('main').screenshot({ path: join(ROOT, 'docs', 'comment.png') });
} finally {
  await browser.close();
}
