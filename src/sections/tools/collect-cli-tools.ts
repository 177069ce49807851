import { join } from 'node:path';
import { dictionary, type Dictionary } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { type Tool, toolName, toolSchema } from '../../config/tool-schema.js';
import { displayPath } from '../../io/paths.js';
import { lineOfKey } from '../../io/syntax.js';
import { type Mismatch, validate } from '../../io/validate.js';
import { at, entries, text } from '../../project/lenient.js';
import type { ProjectFiles } from '../../project/project-files.js';

const SCHEMES: Dictionary<string> = { snapshot: 'exact', existence: 'presence' };
const SYSTEMS: Dictionary<string> = { win: 'windows', win32: 'windows', darwin: 'macos' };

/** `[tool.cli-tools]` of pyproject.toml, in the terms of the `tools` setting. */
export function cliTools(files: ProjectFiles): Dictionary<string | Tool> {
  const path = join(files.folder, 'pyproject.toml');
  const content = files.text(path);
  if (!content?.includes('cli-tools')) return {};
  return dictionary(
    entries(at(files.toml(path), 'tool', 'cli-tools')).map(([name, entry]) => {
      const [version, option, system, schema] = ['version', 'version_switch', 'if_os', 'schema'].map((key) =>
        text(at(entry, key))?.trim(),
      );
      const tool = {
        version,
        args: option?.split(/\s+/),
        os: system ? [SYSTEMS[system.toLowerCase()] ?? system.toLowerCase()] : undefined,
        scheme: schema && (SCHEMES[schema.toLowerCase()] ?? schema.toLowerCase()),
      };
      const fail = ({ problem, advice }: Mismatch): Error =>
        new InputError(
          displayPath(path),
          lineOfKey(content, ['cli-tools', name]),
          `the tool ${name}: ${problem}`,
          advice,
        );
      return [validate(toolName, name, fail), validate(toolSchema, text(entry) ?? tool, fail)];
    }),
  );
}
