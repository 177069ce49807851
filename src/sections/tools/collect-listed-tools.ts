import { join, resolve } from 'node:path';
import * as v from 'valibot';
import { unique } from '../../base/collections.js';
import { InputError, UserError } from '../../base/errors.js';
import { didYouMean } from '../../base/suggestions.js';
import { type Settings } from '../../config/options.js';
import { toolName, toolSchema, type Tool } from '../../config/tool-schema.js';
import { displayPath } from '../../io/paths.js';
import { validate, type Mismatch } from '../../io/validate.js';
import { type ProjectFiles } from '../../project/project-files.js';
import { readCliTools } from '../../project/tool-lists/cli-tools.js';
import { readToolList } from '../../project/tool-lists/tool-list-table.js';
import { type ListedTool } from '../../project/tool-lists/tool-list.js';

/** Every tool by its command. The `tools` setting adds to what a list says of the same command, and wins where both speak. */
export function listedTools(
  files: ProjectFiles,
  settings: Pick<Settings, 'tools' | 'tool-files'>,
): { tools: Map<string, Tool>; unchecked: string[] } {
  const pyproject = join(files.folder, 'pyproject.toml');
  const asTable = (tool: string | Tool): Tool => (typeof tool === 'string' ? { version: tool } : tool);
  const tools = new Map<string, Tool>();
  const unchecked: string[] = [];

  function add(path: string, { name, command, entry, unchecked: fields }: ListedTool): void {
    const fail = ({ problem, advice }: Mismatch): Error =>
      new InputError(
        displayPath(path),
        files.locate(path, name, path === pyproject ? 'cli-tools' : undefined).line,
        `the tool ${name}: ${problem}`,
        advice,
      );
    tools.set(
      validate(v.object({ command: toolName }), { command }, fail).command,
      asTable(validate(toolSchema, entry, fail)),
    );
    if (fields) unchecked.push(`Of ${name} in \`${files.name(path)}\`, PyGuard does not check ${fields}.`);
  }

  const own = Object.entries(settings.tools);
  for (const tool of readCliTools(pyproject, files).filter(({ command }) => !(command in settings.tools))) {
    add(pyproject, tool);
  }
  for (const path of settings['tool-files'].map((name) => resolve(files.folder, name))) {
    for (const tool of readToolList(path, files)) add(path, tool);
  }
  for (const [name, tool] of own) tools.set(name, { ...tools.get(name), ...asTable(tool) });
  return { tools, unchecked };
}

/** A tag that no tool has is refused, or a typing mistake would turn the section off. */
export function withTags(tools: ReadonlyMap<string, Tool>, wanted: readonly string[]): [string, Tool][] {
  const known = unique([...tools.values()].flatMap(({ tags = [] }) => tags));
  const unknownTag = wanted.find((tag) => !known.includes(tag));
  if (unknownTag !== undefined) {
    throw new UserError(`No tool has the tag ${unknownTag}. ${didYouMean(unknownTag, known)}`.trim());
  }
  return [...tools].filter(([, { tags = [] }]) => !wanted.length || tags.some((tag) => wanted.includes(tag)));
}
