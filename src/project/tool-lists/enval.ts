import { dirname, resolve } from 'node:path';
import { dictionary, type Dictionary } from '../../base/collections.js';
import { formatCodeList } from '../../base/text.js';
import { expandGlob } from '../../io/find-files.js';
import { displayPath } from '../../io/paths.js';
import { parseYaml } from '../../io/yaml.js';
import { at, entries, tables, text, texts } from '../lenient.js';
import { type ToolListReader } from './tool-list.js';

/** The tools that enval knows and whose version is not simply the first one that `--version` prints. */
const BUILT_IN: Dictionary<{ command?: string; args?: string[]; pattern?: string }> = dictionary(
  Object.entries({
    enval: { args: ['version'] },
    'golangci-lint': { args: ['version'] },
    'openapi-generator': { args: ['version'] },
    phoenix: { command: 'mix', args: ['phx.new', '--version'], pattern: String.raw`Phoenix \D*([\d.]+)` },
    truffle: { args: ['version'] },
  }),
);

/** What `java -version` prints for each of enval's flavours. */
const FLAVORS = dictionary(Object.entries({ openjdk: 'OpenJDK', oracle: 'Java(TM)' }));

/** `.enval.manifest.yaml`, with the specifications in its `custom_specs` folder. */
export const readEnval: ToolListReader = (path, files) => {
  const read = (file: string): unknown => parseYaml(files.text(file) ?? '', displayPath(file), { scalarsAsText: true });
  const manifest = read(path);
  const folder = text(at(manifest, 'custom_specs'));
  const specs = (folder ? expandGlob(resolve(dirname(path), folder), '*.{yaml,yml}') : [])
    .filter(files.mayFollow)
    .map(read);

  return tables(at(manifest, 'tools')).map((tool) => {
    const name = text(tool.name) ?? '';
    const flavor = text(tool.flavor);
    const spec = specs.find((item) => at(item, 'name') === name);
    const { command = name, ...how } = spec
      ? fromSpecification(spec, flavor)
      : { ...BUILT_IN[name], flavor: flavor && (FLAVORS[flavor] ?? flavor) };
    const others = entries(tool.checks).flatMap(([field]) => (field === 'version' ? [] : field));
    return {
      name,
      command,
      entry: { ...how, version: at(tool, 'checks', 'version') },
      unchecked: others.length ? formatCodeList(others) : undefined,
    };
  });
};

/** A flavour can replace the arguments and the parsers. Its parsers are Go's regular expressions. */
function fromSpecification(
  spec: unknown,
  flavor: string | undefined,
): { command?: string; args: string[]; pattern?: string } {
  const chosen = tables(at(spec, 'flavors')).find(({ name }) => name === flavor);
  const field = (key: string): unknown => chosen?.[key] ?? at(spec, key);
  const [parser] = tables(at(field('version_checker'), 'parsers'));
  return {
    command: text(at(spec, 'command')),
    args: texts(field('version_command_args')),
    pattern: text(parser?.regexp),
  };
}
