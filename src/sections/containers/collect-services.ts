import { dirname, resolve } from 'node:path';
import { dictionary } from '../../base/collections.js';
import { displayPath, isFile } from '../../io/paths.js';
import { parseYaml } from '../../io/yaml.js';
import { at, entries, table, texts } from '../../project/lenient.js';
import { type ProjectFiles } from '../../project/project-files.js';
import { expandVariables, readStages } from './collect-stages.js';
import { type Service } from './container-facts.js';

/** The services of a Compose file. */
export function readServices(path: string, files: ProjectFiles): Service[] {
  const document = parseYaml(files.text(path) ?? '', displayPath(path));
  return entries(at(document, 'services')).map(([name, value]) => {
    const settings = table(value);
    const dockerfile = dockerfileOf(settings.build, dirname(path), files);
    const image = (dockerfile && builtImage(dockerfile, settings.build, files)) ?? withDefaults(settings.image) ?? '';
    return { name, image, dockerfile, settings, location: files.locate(path, `${name}:`) };
  });
}

function withDefaults(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number'
    ? expandVariables(String(value), () => undefined)
    : undefined;
}

/** The Dockerfile that a service builds, where it is in the repository. */
function dockerfileOf(build: unknown, folder: string, files: ProjectFiles): string | undefined {
  if (!build) return undefined;
  const path = resolve(
    folder,
    withDefaults(build) ?? withDefaults(at(build, 'context')) ?? '.',
    withDefaults(at(build, 'dockerfile')) ?? 'Dockerfile',
  );
  return isFile(path) && files.mayFollow(path) ? path : undefined;
}

function builtImage(path: string, build: unknown, files: ProjectFiles): string | undefined {
  const args = at(build, 'args');
  const pairs = Array.isArray(args) ? texts(args).map((item) => item.split(/=(.*)/)) : entries(args);
  const stages = readStages(
    path,
    files,
    dictionary(pairs.map(([name = '', value]) => [name, withDefaults(value) ?? `$${name}`])),
  );
  const target = withDefaults(at(build, 'target'))?.toLowerCase();
  return (target ? stages.find(({ name }) => name === target) : stages.at(-1))?.image;
}
