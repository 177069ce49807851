import { basename, dirname, join } from 'node:path';
import { Arg, DockerfileParser, Env, From, type Instruction } from 'dockerfile-ast';
import type { Dictionary } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { displayPath, isFile } from '../../io/paths.js';
import { MANAGER_PROGRAMS, MANAGERS } from '../../project/manager-table.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { RunStep, Stage } from './container-facts.js';

const PYTHON_INSTALL = new RegExp(
  String.raw`\b(?:${MANAGER_PROGRAMS.join('|')})[\d.]*\b.*\b(?:install|sync|wheel|add)\b`,
);

/** The stages of a Dockerfile. `given` are build arguments, which win over the file's defaults. */
export function readStages(path: string, files: ProjectFiles, given: Dictionary<string> = {}): Stage[] {
  const content = files.text(path) ?? '';
  const values = new Map<string, string>();
  let expanded = 0;
  // Each variable can double the one before it.
  const valueOf = (name: string): string | undefined => {
    expanded += values.get(name)?.length ?? 0;
    if (expanded <= LIMITS.expandedDockerfile) return values.get(name);
    throw new InputError(
      displayPath(path),
      undefined,
      `its variables expand to more than ${LIMITS.expandedDockerfile >> 20} MB, the limit`,
    );
  };
  const expand = (source: string): string => expandVariables(source, valueOf);
  const stages: { name?: string; image: string; steps: RunStep[]; history: string }[] = [];

  for (const instruction of DockerfileParser.parse(content).getInstructions()) {
    const stage = stages.at(-1);
    if (instruction instanceof From) {
      const base = expand(instruction.getImage() ?? '');
      const parent = stages.find(({ name }) => name === base.toLowerCase());
      stages.push({
        name: instruction.getBuildStage()?.toLowerCase(),
        image: parent?.image ?? base,
        steps: [],
        history: parent?.history ?? '',
      });
    } else if (instruction instanceof Arg || instruction instanceof Env) {
      for (const property of instruction.getProperties()) {
        const value = (instruction instanceof Arg ? given[property.getName()] : undefined) ?? property.getValue();
        if (value !== null) values.set(property.getName(), expand(value));
        if (stage) stage.history += `\n${property.getName()}=${values.get(property.getName()) ?? ''}`;
      }
    } else if (stage) {
      const command = expand(commandOf(instruction));
      stage.history += `\n${command}`;
      if (instruction.getKeyword() === 'RUN') {
        const commands = command.split(/&&|\|\||[;\n]/);
        stage.steps.push({
          line: instruction.getRange().start.line + 1,
          command,
          commands,
          pythonInstalls: commands.filter((part) => PYTHON_INSTALL.test(part)),
          requirements: installedFiles(command, dirname(path), files),
        });
      }
    }
  }
  return stages;
}

/** Both Dockerfiles and Compose files know `$NAME`, `${NAME}` and `${NAME:-default}`. What has no value stays as written. */
export function expandVariables(source: string, valueOf: (name: string) => string | undefined): string {
  return source.replace(
    /\$\{(\w+)(?::?-([^}]{0,1000}))?\}|\$(\w+)/g,
    (all, braced?: string, fallback?: string, bare?: string) => valueOf(braced ?? bare ?? '') ?? fallback ?? all,
  );
}

/** Its whole text, here-documents included, without comments and with continued lines joined. */
function commandOf(instruction: Instruction): string {
  return instruction
    .getTextContent()
    .replace(/^[ \t]*#.*\n?/gm, '')
    .replace(/\\[ \t]*\n/g, ' ')
    .replace(/\s#\s.*/g, '');
}

/** The image's paths are not the project's, so a file is looked for by its last parts. */
function installedFiles(command: string, folder: string, files: ProjectFiles): string {
  const lists = [...command.matchAll(/\s(?:-r|--requirement)[ =]["']?([\w./-]+\.(?:txt|in))/g)].map(
    ([, name = '']) => name,
  );
  const names = MANAGERS.some(({ syncCommand }) => syncCommand?.test(command)) ? [...lists, 'pyproject.toml'] : lists;
  const texts = names.map((name) => {
    const candidates = [name.replace(/^\/\w+\//, ''), basename(name)].flatMap((end) => [
      join(folder, end),
      join(files.folder, end),
    ]);
    const found = candidates.find((path) => isFile(path) && files.mayFollow(path));
    return found ? (files.text(found) ?? '') : '';
  });
  return texts.join('\n').replace(/(?:^|\s)#.*/gm, '');
}
