import { displayPath } from '../../io/paths.js';
import { parseYaml } from '../../io/yaml.js';
import { tables, text } from '../lenient.js';
import { type ToolListReader } from './tool-list.js';

/** vezzo's list, which takes the first two or three numbers anywhere in a tool's output for its version. */
export const readVezzo: ToolListReader = (path, files) =>
  tables(parseYaml(files.text(path) ?? '', displayPath(path), { scalarsAsText: true })).map((tool) => {
    const name = text(tool.name) ?? '';
    const flag = text(tool.version_flag);
    const entry = {
      version: tool.req_version,
      scheme: text(tool.req_version)?.includes('!=') ? 'pep440' : undefined,
      args: flag ? [flag] : [],
      pattern: String.raw`\d+\.\d+(?:\.\d+)?`,
      'exit-codes': [0, Number(tool.exit_code ?? 0)],
    };
    return { name, command: name, entry };
  });
