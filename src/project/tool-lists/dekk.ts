import { at, entries, text } from '../lenient.js';
import { type ToolListReader } from './tool-list.js';

/** `[tools]` of `.dekk.toml`. A text alone is the tool's command, not its version. */
export const readDekk: ToolListReader = (path, files) =>
  entries(files.toml(path)?.tools).map(([name, value]) => {
    // To dekk, a bare version is the lowest that will do.
    const version = text(at(value, 'version'))?.replace(/^(?=[\d.]+$)/, '>=');
    return {
      name,
      command: text(value) ?? text(at(value, 'command')) ?? name,
      entry: { version, scheme: /~=|!=/.test(version ?? '') ? 'pep440' : undefined, optional: at(value, 'optional') },
    };
  });
