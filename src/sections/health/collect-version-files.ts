import { extname } from 'node:path';
import { UserError } from '../../base/errors.js';
import { decodeLoosely } from '../../io/decode.js';
import { readBytes } from '../../io/files.js';
import { expandGlob } from '../../io/find-files.js';
import { parseJson } from '../../io/json.js';
import { displayPath, isFile, isInside, realPath } from '../../io/paths.js';
import { captureVersion } from '../../io/regexp-capture.js';
import { at, text } from '../../project/lenient.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { Location } from '../../project/project.js';

const TOML_PLACES = [['project'], ['tool', 'poetry'], ['package'], ['workspace', 'package']];

/** The version that each listed file names. `version` is absent where a file names none, such as a dynamic one. */
export function readVersionFiles(
  listed: readonly (string | { file: string; pattern: string })[],
  files: ProjectFiles,
  repository: string,
): { version?: string; location: Location }[] {
  return listed.flatMap((entry) => {
    const { file, pattern } = typeof entry === 'string' ? { file: entry, pattern: undefined } : entry;
    const paths = expandGlob(files.folder, file).filter((path) => isFile(path) && isInside(repository, realPath(path)));
    if (!paths.length) {
      throw new UserError(
        `The setting version-files names ${file}, but the repository has no such file. Check the path.`,
      );
    }
    return paths.map((path) => {
      const content = path.endsWith('.toml')
        ? (files.text(path) ?? '')
        : decodeLoosely(readBytes(path) ?? Buffer.alloc(0));
      const version = pattern ? captureVersion(pattern, content)?.value : versionIn(path, content, files);
      return { version, location: version ? { ...files.locate(path, version) } : { file: files.name(path) } };
    });
  });
}

function versionIn(path: string, content: string, files: ProjectFiles): string | undefined {
  switch (extname(path)) {
    case '.toml':
      return TOML_PLACES.map((place) => text(at(files.toml(path), ...place, 'version'))).find(Boolean);
    case '.json':
      return text(at(parseJson(content, displayPath(path)), 'version'));
    case '.py':
      return (
        /^(?:__version__|VERSION|version)\b[^#\n"']*=[ \t]*["']([^"'\n]+)["']/m.exec(content)?.[1] ??
        /^[ \t]+version[ \t]*=[ \t]*["']([^"'\n]+)/m.exec(content)?.[1]
      );
    default:
      return /^(?:version[ \t]*[=:][ \t]*["']?)?(v?\d+\.\d[\w.+!-]*)["']?[ \t]*$/m.exec(content)?.[1];
  }
}
