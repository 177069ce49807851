import { readBytes } from '../../../io/files.js';
import type { ManifestReader } from '../../package-manager.js';

/** `setup.py` is never run. Where it names requirements, they are reported as not checked. */
export const readSetupPy: ManifestReader = (path, files) => {
  if (!readBytes(path)?.includes('install_requires')) return undefined;
  const file = files.name(path);
  return { file, main: true, declarations: [], gaps: [`\`${file}\` is code, and PyGuard does not run it`] };
};
