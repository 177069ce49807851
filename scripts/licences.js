import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * The licences of the packages that these files belong to. ncc's own list leaves out the ES modules that it inlines.
 * @type {(files: Iterable<string>) => string}
 */
export function licencesOf(files) {
  const folders = [...files].flatMap(
    (file) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/].*\.[cm]?js$)/.exec(file)?.[0] ?? [],
  );
  const entries = [...new Set(folders)].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder)
      .sort()
      .find((entry) => /^licen[cs]e/i.test(entry));
    return `${name}\n${license}\n\n${file ? readFileSync(join(folder, file), 'utf8').replaceAll('\r\n', '\n').trim() : ''}\n`;
  });
  return [...new Set(entries)].sort().join('\n\n');
}
