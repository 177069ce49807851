// The trigger by which the daily run starts a workflow. A comment marks it, so that only PyGuard's own is removed.
import { isTable } from '../../base/collections.js';
import { at, entries } from '../../project/lenient.js';
import { NotUnderstood } from './existing-job.js';
import { triggersOf } from './github-steps.js';
import { YamlEditor } from './yaml-editor.js';

const EVENT = 'workflow_dispatch';
const MARK = '# for PyGuard';

export function withDispatch(source: string, file: string): string {
  const editor = new YamlEditor(source, file);
  const { on } = editor.data;
  const [required] = entries(at(on, EVENT, 'inputs')).filter(
    ([, input]) => at(input, 'required') && at(input, 'default') === undefined,
  );
  if (required) {
    throw new NotUnderstood(
      `the daily run has no value for the input \`${required[0]}\` of ${file}`,
      'Give that input a default, and run `pyguard init` again. It adds these lines.',
    );
  }
  if (triggersOf(editor.data).includes(EVENT)) return source;

  // yamllint asks for two spaces before a comment, and prettier for one.
  const mark = /\S {2}# /.test(source) ? `  ${MARK}` : ` ${MARK}`;
  const [, value, comment = ''] = /^(.*?)(\s+#.*)?$/.exec(editor.lineOf(['on']) ?? '') ?? [];
  if (!value) {
    if (isTable(on)) editor.appendKeys(['on'], [`${EVENT}:${mark}`]);
    else editor.appendItems(['on'], [`- ${EVENT}${mark}`]);
  } else if (typeof on === 'string') editor.replaceLine(['on'], `[${value}, ${EVENT}]${comment}${mark}`);
  else {
    const added = isTable(on) ? `${EVENT}: {}` : EVENT;
    editor.replaceLine(['on'], `${value.replace(/,?(\s*[\]}])$/, `, ${added}$1`)}${comment}${mark}`);
  }
  return editor.result();
}

export function withoutDispatch(source: string): string {
  const onItsOwnLine = new RegExp(String.raw`^ *(?:- )?${EVENT}:? +${MARK}(?:\r?\n|$)`, 'm');
  const inALine = new RegExp(String.raw`^(.*), ${EVENT}(?:: \{\})?(.*?) +${MARK}(?=\r?$)`, 'm');
  return source
    .replace(onItsOwnLine, '')
    .replace(inALine, (_, before: string, after: string) =>
      (before + after).replace(/^(\W?on\W?): \[(\w+)\]/, '$1: $2'),
    );
}
