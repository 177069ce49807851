// Takes out of a GitLab pipeline what `init` has added, in this release or in 1.1.
import { splitWords } from '../../io/shell-words.js';
import { at, entries, items, table, text } from '../../project/lenient.js';
import type { Removal } from './existing-job.js';
import { GITLAB_OWN_FILE, jobNames, OUTPUT, ownerOf, PIPELINE } from './gitlab-pipeline.js';
import { YamlEditor, yamlLines } from './yaml-editor.js';

export function remove(file: string, given: string, removal: Removal): { text: string; jobs: string[] } {
  let source = given;
  const edit = (change: (editor: YamlEditor) => unknown): void => {
    const editor = new YamlEditor(source, file);
    change(editor);
    source = editor.result();
  };
  const mark = removal === 'all' ? /\.pyguard-(?:hold|watch)/ : /\.pyguard-hold/;
  const { data: pipeline } = new YamlEditor(source, file);
  const isAdded = file === PIPELINE && JSON.stringify(pipeline.include ?? '').includes(GITLAB_OWN_FILE);
  const jobs = isAdded ? jobNames(pipeline).filter((name) => mark.test(JSON.stringify(pipeline[name]))) : [];
  if (!jobs.length) return { text: source, jobs };

  source = source
    .replace(/^ *when: always # for PyGuard\r?\n/gm, '')
    .replace(/\[!reference \[\.pyguard-watch, before_script\], /g, '[')
    .replaceAll(`[${OUTPUT}, `, '[')
    .replaceAll(`[{ local: ${GITLAB_OWN_FILE} }, `, '[');
  for (const name of jobs) {
    edit((editor) => restoreTestCommand(editor, name));
    for (const key of ['before_script', 'script']) edit((editor) => removeLines(editor, name, key));
    edit((editor) => removeVariables(editor, name));
    edit((editor) => removeReports(editor, ownerOf(editor.data, name, 'artifacts', 'paths') ?? name));
  }
  edit((editor) => editor.removeItems(['include'], (item) => at(item, 'local') === GITLAB_OWN_FILE));
  return { text: source, jobs };
}

/** Release 1.1 has put the command into a variable, for PyGuard to start. */
function restoreTestCommand(editor: YamlEditor, name: string): void {
  const script = items(at(editor.data, name, 'script'));
  const index = script.findIndex((line) => text(line)?.startsWith('export PYGUARD_INPUT_TEST='));
  const [, assignment = ''] = splitWords(text(script[index]) ?? '', { escapes: true }) ?? [];
  if (index >= 0) {
    editor.replaceItem([name, 'script'], index, yamlLines([assignment.replace('PYGUARD_INPUT_TEST=', '')]));
  }
}

function removeLines(editor: YamlEditor, name: string, key: string): void {
  const isOwn = (line: unknown): boolean =>
    /^(?:\.pyguard\b|export PYGUARD_INPUT_ENVIRONMENT=)/.test(text([line].flat()[0]) ?? '');
  const lines = items(at(editor.data, name, key));
  const [only, ...more] = lines.filter((line) => !isOwn(line));
  const onlyRefers = lines.some(isOwn) && Array.isArray(only) && only.at(-1) === key && !more.length;
  editor.removeItems([name, key], (line) => onlyRefers || isOwn(line));
}

function removeVariables(editor: YamlEditor, name: string): void {
  const names = entries(at(editor.data, name, 'variables')).map(([variable]) => variable);
  const own = names.filter((variable) => /^PYGUARD_INPUT_(?:SOURCE|VERSION|COMMENT|PROJECT)$/.test(variable));
  if (own.length && own.length === names.length) editor.removeKey([name, 'variables']);
  else for (const variable of own) editor.removeKey([name, 'variables', variable]);
}

function removeReports(editor: YamlEditor, name: string): void {
  const { paths, ...keys } = table(at(editor.data, name, 'artifacts'));
  const others = Object.keys(keys).filter((key) => key !== 'when');
  const isOwn = (path: unknown): boolean => text(path)?.startsWith(OUTPUT) === true;
  const isAllOwn = items(paths).length > 0 && items(paths).every(isOwn) && !others.length;
  if (isAllOwn) editor.removeKey([name, 'artifacts']);
  else editor.removeItems([name, 'artifacts', 'paths'], isOwn);
}
