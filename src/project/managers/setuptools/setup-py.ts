import { readBytes } from '../../../io/files.js';
import { parseDeclaration } from '../../declare.js';
import type { ManifestReader } from '../../package-manager.js';
import { MAIN_GROUP } from '../../project.js';

/** `setup.py` is never run. Where it names requirements, they are reported as not checked. */
export const readSetupPy: ManifestReader = (path, files) => {
  const source = readBytes(path)?.toString() ?? '';
  if (!source.includes('install_requires')) return undefined;
  const file = files.name(path);
  const list =
    /install_requires\s*=\s*[[(]((?:"[^"\n]*"|'[^'\n]*'|[\s,])*)/.exec(source.replace(/(?:^|\s)#.*/gm, ''))?.[1] ?? '';
  const likelyDeclarations = [...list.matchAll(/(["'])(.*?)\1/g)].flatMap(
    ([, , line = '']) => parseDeclaration(line, MAIN_GROUP, { file }) ?? [],
  );
  return {
    file,
    main: true,
    declarations: [],
    likelyDeclarations,
    gaps: [`\`${file}\` is code, and PyGuard does not run it`],
  };
};
