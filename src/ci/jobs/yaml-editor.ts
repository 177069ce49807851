// Adds lines to a user's YAML file. It works on the text, so that every other line stays as it was.
import { type Document, isMap, isNode, isSeq, type Node, stringify } from 'yaml';
import { isTable, type Table } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { lineAt, refuseDeepNesting } from '../../io/syntax.js';
import { parseYamlDocument } from '../../io/yaml.js';
import { NotUnderstood } from './existing-job.js';

type Path = readonly (string | number)[];

/** The lines of a value as YAML, with long strings kept on one line. */
export function yamlLines(value: unknown): string[] {
  return stringify(value, { lineWidth: 0, aliasDuplicateObjects: false }).trimEnd().split('\n');
}

export class YamlEditor {
  readonly data: Table;
  private readonly document: Document;
  private readonly edits: { start: number; end: number; lines: readonly string[] }[] = [];
  private readonly lineEnd: string;

  constructor(
    private readonly text: string,
    file: string,
  ) {
    if (text.length > LIMITS.workflowBytes) {
      throw new InputError(file, undefined, `the file is larger than ${LIMITS.workflowBytes >> 20} MB, the limit`);
    }
    this.document = parseYamlDocument(text, file, { logLevel: 'silent', uniqueKeys: false });
    const [fault] = this.document.errors;
    if (fault) throw new InputError(file, lineAt(text, fault.pos[0]), 'this is not valid YAML');
    let data: unknown;
    try {
      data = this.document.toJS({ maxAliasCount: LIMITS.yamlAliases });
    } catch {
      throw new InputError(
        file,
        undefined,
        `an alias is unknown, or aliases expand more than ${LIMITS.yamlAliases} times, the limit`,
      );
    }
    refuseDeepNesting(data, file);
    this.data = isTable(data) ? data : {};
    this.lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  }

  /** Whether the file itself has this key, as opposed to an anchor that it merges. */
  has(path: Path): boolean {
    return this.document.hasIn(path);
  }

  /** Adds items to a list, before the one at `index` and its comments. */
  insertItems(path: Path, index: number, lines: readonly string[]): void {
    const items = this.itemsOf(path);
    const first = items[0];
    const before = items[index - 1];
    if (!first) throw new NotUnderstood(`\`${path.join('.')}\` is empty`);
    const at = before ? this.endOf(before) : this.dashOf(first).line;
    this.edit(at, at, this.dashOf(first).column, lines);
  }

  appendItems(path: Path, lines: readonly string[]): void {
    this.insertItems(path, this.itemsOf(path).length, lines);
  }

  /** Throws unless items can be added to this list. */
  requireList(path: Path): void {
    this.itemsOf(path);
  }

  replaceItem(path: Path, index: number, lines: readonly string[]): void {
    const item = this.itemsOf(path)[index];
    if (!item) throw new NotUnderstood(`\`${path.join('.')}\` has no item ${index + 1}`);
    const { line, column } = this.dashOf(item);
    this.edit(line, this.endOf(item), column, lines);
  }

  /** Adds keys at the end of a table. */
  appendKeys(path: Path, lines: readonly string[]): void {
    const table = path.length ? this.document.getIn(path, true) : this.document.contents;
    const key = isMap(table) && !table.flow ? table.items[0]?.key : undefined;
    if (!isMap(table) || !isNode(key)) throw this.notBlock(path);
    const start = key.range?.[0] ?? 0;
    const at = this.endOf(table);
    this.edit(at, at, this.text.slice(this.lineStart(start), start).replace('\uFEFF', '').length, lines);
  }

  /** Adds keys to the table under a key, and makes that table where there is none. */
  addUnder(path: Path, key: string, lines: readonly string[]): void {
    if (this.has([...path, key])) this.appendKeys([...path, key], lines);
    else this.appendKeys(path, [`${key}:`, ...lines.map((line) => `  ${line}`)]);
  }

  /** Edits at one place keep the order in which they were made, so the deepest must be made first. */
  result(): string {
    let output = '';
    let position = 0;
    for (const { start, end, lines } of this.edits.toSorted((a, b) => a.start - b.start)) {
      output += this.text.slice(position, start);
      if (output && !output.endsWith('\n')) output += this.lineEnd;
      output += lines.map((line) => line + this.lineEnd).join('');
      position = Math.max(position, end);
    }
    return output + this.text.slice(position);
  }

  private edit(start: number, end: number, column: number, lines: readonly string[]): void {
    this.edits.push({ start, end, lines: lines.map((line) => line && ' '.repeat(column) + line) });
  }

  private notBlock(path: Path): NotUnderstood {
    return new NotUnderstood(`\`${path.join('.')}\` comes from an anchor or is written on one line`);
  }

  private itemsOf(path: Path): Node[] {
    const list = this.document.getIn(path, true);
    if (!isSeq(list) || list.flow) throw this.notBlock(path);
    return list.items.filter(isNode);
  }

  private lineStart(offset: number): number {
    return offset ? this.text.lastIndexOf('\n', offset - 1) + 1 : 0;
  }

  /** The dash of a list's item is on the item's first line, or on one before it. */
  private dashOf({ range }: Node): { line: number; column: number } {
    for (let line = this.lineStart(range?.[0] ?? 0); ; line = this.lineStart(line - 1)) {
      const indent = /^ *(?=-(?:\s|$))/.exec(this.text.slice(line, line + 200))?.[0];
      if (indent !== undefined || !line) return { line, column: indent?.length ?? 0 };
    }
  }

  /** Where the line after a node's last value starts. The blank lines and comments that follow belong to what is next. */
  private endOf(node: Node): number {
    const last: unknown =
      isMap(node) && !node.flow ? node.items.at(-1)?.value : isSeq(node) && !node.flow && node.items.at(-1);
    if (isNode(last)) return this.endOf(last);
    const content = this.text.slice(0, node.range?.[1] ?? 0).trimEnd();
    return this.text.indexOf('\n', content.length) + 1 || this.text.length;
  }
}
