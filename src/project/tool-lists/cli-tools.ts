import { type Dictionary } from '../../base/collections.js';
import { at, entries, text, texts } from '../lenient.js';
import { type ToolListReader } from './tool-list.js';

const SCHEMES: Dictionary<string> = { snapshot: 'exact', existence: 'presence' };
const SYSTEMS: Dictionary<string> = { win: 'windows', win32: 'windows', darwin: 'macos' };

/** `[tool.cli-tools]` of pyproject.toml, which cli-tool-audit reads. */
export const readCliTools: ToolListReader = (path, files) => {
  if (!files.text(path)?.includes('cli-tools')) return [];
  return entries(at(files.toml(path), 'tool', 'cli-tools')).map(([name, value]) => {
    const [version, option, system, schema] = ['version', 'version_switch', 'if_os', 'schema'].map((key) =>
      text(at(value, key))?.trim(),
    );
    const entry = {
      version,
      args: option?.split(/\s+/),
      os: system ? [SYSTEMS[system.toLowerCase()] ?? system.toLowerCase()] : undefined,
      scheme: schema && (SCHEMES[schema.toLowerCase()] ?? schema.toLowerCase()),
      tags: texts([at(value, 'tags')].flat()),
    };
    return { name, command: name, entry: text(value) ?? entry };
  });
};
