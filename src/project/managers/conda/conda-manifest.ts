import { displayPath } from '../../../io/paths.js';
import { parseYaml } from '../../../io/yaml.js';
import { parseMatchSpec } from '../../../packaging/conda.js';
import { allOf } from '../../declare.js';
import { at, items, text, texts } from '../../lenient.js';
import type { ProjectFiles } from '../../project-files.js';
import { type Declaration, MAIN_GROUP, type Manifest } from '../../project.js';
import { readRequirements } from '../pip/requirements-file.js';
import { requirementsLines } from '../pip/requirements-lines.js';
import { platformMarker } from './conda-platforms.js';

export interface CondaManifest extends Manifest {
  readonly channels: readonly string[];
  readonly platforms: readonly string[];
}

export function readCondaEnvironment(path: string, files: ProjectFiles): CondaManifest {
  const content = files.text(path) ?? '';
  const document = parseYaml(content, displayPath(path), { scalarsAsText: true });
  const category = text(at(document, 'category')) ?? MAIN_GROUP;
  const group = category === MAIN_GROUP ? MAIN_GROUP : `group:${category}`;
  const lines = content.split('\n');
  let last = lines.findIndex((line) => line.startsWith('dependencies'));
  /** Entries come in the order of their lines. A selector such as `# [linux]` limits one to some platforms. */
  const place = (spec: string): { line: number; marker?: string } => {
    const index = lines.findIndex((line, i) => i > last && line.split(/(?:^|\s)#/)[0]?.includes(spec));
    last = Math.max(index, last);
    const selector = /# ?\[(\w+)\]/.exec(lines[index] ?? '')?.[1];
    return { line: Math.max(last, 0) + 1, marker: selector && platformMarker(selector) };
  };

  const gaps: string[] = [];
  const declarations = items(at(document, 'dependencies')).flatMap((item): Declaration[] => {
    if (typeof item === 'string') {
      const spec = parseMatchSpec(item);
      const { line, marker } = place(item);
      return spec
        ? [
            {
              name: spec.name,
              extras: [],
              specifier: spec.range,
              marker,
              conda: true,
              group,
              location: { file: files.name(path), line },
            },
          ]
        : [];
    }
    return texts(at(item, 'pip')).flatMap((requirement) => {
      const { line, marker } = place(requirement);
      const list = readRequirements(
        path,
        files,
        requirementsLines(requirement, path).map((entry) => ({ ...entry, line })),
      );
      gaps.push(...list.gaps);
      return list.declarations.map((declaration) => ({
        ...declaration,
        group,
        marker: allOf([declaration.marker, marker]),
      }));
    });
  });
  const channels = texts(at(document, 'channels')).filter((channel) => channel !== 'nodefaults');
  return {
    file: files.name(path),
    main: true,
    declarations,
    gaps,
    channels,
    platforms: texts(at(document, 'platforms')),
  };
}
