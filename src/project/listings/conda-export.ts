import { parseYaml } from '../../io/yaml.js';
import { at, items, texts } from '../lenient.js';
import { condaPin, frozenPackage } from './freeze.js';
import { type ListingReader, unreadableLine } from './listing.js';

/** The YAML of `conda env export`. */
export const readCondaExport: ListingReader = (content, file) => {
  if (!/^dependencies:[ \t]*$/m.test(content)) return undefined;
  const lines = content.split('\n');
  const refuse = (entry: string): never => {
    throw unreadableLine(
      file,
      lines.findIndex((line) => line.includes(entry)) + 1 || undefined,
      'this entry has no exact version',
    );
  };
  const packages = items(at(parseYaml(content, file), 'dependencies')).flatMap((entry) =>
    typeof entry === 'string'
      ? (condaPin(entry) ?? refuse(entry))
      : texts(at(entry, 'pip')).map((line) => frozenPackage(line) ?? refuse(line)),
  );
  return { packages, sourcesUnknown: true };
};
