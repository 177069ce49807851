import { condaEntry, type ListingReader, readLines } from './listing.js';

const PIP_HEAD = /^[ \t]*Package[ \t]+Version\b/m;
const CONDA_HEAD = /^[# \t]*Name[ \t]+Version[ \t]+Build\b/m;
/** `poetry show` has no head. It marks what is not installed with `(!)`. */
const ROW = /^([\w.+-]+)\s+(\(!\)\s+)?(v?\d\S*)(?:\s+(.*))?$/;
const NO_PACKAGE =
  /^(?:#|[-─=\s]+$|(?:Package|Name)\s+Version\b|List of packages in environment|Using Python |\[notice\] |(?:WARNING|DEPRECATION): )/;

/** The tables of `pip list`, `uv pip list`, `conda list` and `poetry show`. */
export const readTable: ListingReader = (text, file) => {
  const head = text.slice(0, 4000);
  const isPip = PIP_HEAD.test(head);
  const isConda = CONDA_HEAD.test(head);
  if (!isPip && !isConda && !ROW.test(head.trim().split('\n', 1)[0] ?? '')) return undefined;
  const packages = readLines(text, file, 'this line is not a package with its version', (line) => {
    if (NO_PACKAGE.test(line)) return [];
    const [, name, isAbsent, version, rest = ''] = (isConda ? /^(\S+)\s+()(\S+)\s+(.*)$/ : ROW).exec(line) ?? [];
    if (!name || !version) return undefined;
    return isAbsent ? [] : condaEntry(name, version, isConda ? rest : 'pypi');
  });
  return { packages, sourcesUnknown: true, omitsInstallers: !isPip && !isConda };
};
