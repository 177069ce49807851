import { InputError } from '../../base/errors.js';
import { displayPath } from '../../io/paths.js';
import { type ProjectFiles } from '../project-files.js';
import { readCliTools } from './cli-tools.js';
import { readDekk } from './dekk.js';
import { readEnval } from './enval.js';
import { type ListedTool, type ToolListReader } from './tool-list.js';
import { readMise, readToolVersions } from './version-managers.js';
import { readVezzo } from './vezzo.js';

/** The first format whose pattern fits a file's path reads it. vezzo's list has no name of its own. */
const FORMATS: readonly (readonly [RegExp, ToolListReader])[] = [
  [/\.tool-versions$/, readToolVersions],
  [/\.dekk\.toml$/, readDekk],
  [/pyproject\.toml$/, readCliTools],
  [/mise[^/]*(?:\/config[^/]*|\/conf\.d\/[^/]*)?\.toml$/, readMise],
  [/enval[^/]*\.ya?ml$/, readEnval],
  [/\.ya?ml$/, readVezzo],
];

/** The tools of a file that a setting names. A file that lists none is refused, since nothing would be checked. */
export function readToolList(path: string, files: ProjectFiles): ListedTool[] {
  const fail = (problem: string): InputError =>
    new InputError(displayPath(path), undefined, problem, 'Correct `tool-files`.');
  if (files.text(path) === undefined) throw fail('there is no such file');
  const [, read] = FORMATS.find(([pattern]) => pattern.test(files.name(path))) ?? [];
  const tools = read?.(path, files) ?? [];
  if (!tools.length) throw fail('this lists no tools in the format of asdf, mise, dekk, enval or vezzo');
  return tools;
}
