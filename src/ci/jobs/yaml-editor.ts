// Adds and removes lines of a user's YAML file. It works on the text, so that every other line stays as it was.
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Node, stringify } from 'yaml';
import { isTable, type Table } from '../../base/collections.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { lineAt, refuseDeepNesting } from '../../io/syntax.js';
import { parseYamlDocument } from '../../io/yaml.js';
import { NotUnderstood } from './existing-job.js';

type Path = readonly (string | number)[];

/** The lines of a value as YAML, with long strings kept on one line. */
export function yamlLines(value: unknown, indent = 2): string[] {
  return stringify(value, { indent, lineWidth: 0, aliasDuplicateObjects: false }).trimEnd().split('\n');
}

/** How far a file indents the keys of a table. */
export function indentOf(source: string): number {
  return /^\w+:\r?\n(?:\s*(?:#.*)?\n)*( {2,8})\w/m.exec(source)?.[1]?.length ?? 2;
}

export class YamlEditor {
  readonly data: Table;
  private readonly document: Document;
  private readonly edits: { start: number; end: number; lines: readonly string[] }[] = [];
  private readonly lineEnd: string;

  constructor(
    readonly text: string,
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
    return this.nodeAt(path) !== undefined;
  }

  /** Adds items to a list, before the one at `index` and its comments. Where blank lines part its items, they get one too. */
  insertItems(path: Path, index: number, lines: readonly string[]): void {
    const items = this.itemsOf(path);
    const [first, second] = items;
    const before = items[index - 1];
    if (!first) throw new NotUnderstood(`\`${path.join('.')}\` is empty`);
    const neighbour = before && items[index] ? before : second && first;
    const gap = neighbour && this.isBlankAt(this.endOf(neighbour)) ? [''] : [];
    const at = before ? this.endOf(before) : this.dashOf(first).line;
    this.edit(at, at, this.dashOf(first).column, before ? [...gap, ...lines] : [...lines, ...gap]);
  }

  /** Removes the items of a list that match. A list that loses all goes with its key. Returns whether any did. */
  removeItems(path: Path, isUnwanted: (item: unknown, index: number) => boolean): boolean {
    const list = this.nodeAt(path, true);
    const values = isSeq(list) ? (list.toJS(this.document, { maxAliasCount: LIMITS.yamlAliases }) as unknown[]) : [];
    const unwanted = values.flatMap((item, index) => (isUnwanted(item, index) ? index : []));
    if (unwanted.length && unwanted.length === values.length) this.removeKey(path);
    else if (unwanted.length) {
      const items = this.itemsOf(path);
      for (const item of unwanted.flatMap((index) => items[index] ?? [])) {
        this.removeLines(this.dashOf(item).line, this.endOf(item));
      }
    }
    return unwanted.length > 0;
  }

  removeKey(path: Path): void {
    const table = this.nodeAt(path.slice(0, -1));
    const pair = isMap(table) ? table.items.find(({ key }) => isScalar(key) && key.value === path.at(-1)) : undefined;
    if (!isMap(table) || !isNode(pair?.key)) return;
    if (table.flow) throw this.notBlock(path);
    const isEmpty = !isNode(pair.value) || pair.value.range?.[0] === pair.value.range?.[1];
    this.removeLines(
      this.lineStart(pair.key.range?.[0] ?? 0),
      this.endOf(isEmpty || !isNode(pair.value) ? pair.key : pair.value),
    );
  }

  /** The text of a value that is written on one line, with the rest of that line. */
  lineOf(path: Path): string | undefined {
    const node = this.nodeAt(path);
    const start = node?.range?.[0];
    const line = node && start !== undefined ? this.text.slice(start, this.endOf(node)).trimEnd() : '';
    const isBlock = (isMap(node) || isSeq(node)) && !node.flow;
    return !line || isBlock || line.includes('\n') ? undefined : line;
  }

  /** Makes a list of a text that is written as a block, and puts a line before it. False for any other value. */
  wrapInList(path: Path, first: string): boolean {
    const node = this.nodeAt(path);
    const start = isScalar(node) && /^BLOCK/.test(node.type ?? '') ? node.range?.[0] : undefined;
    if (start === undefined) return false;
    const [from, to] = [this.lineStart(start), this.text.indexOf('\n', start) + 1];
    const key = this.text.slice(from, start).trimEnd();
    this.edit(from, to, key.search(/\S/), [key.trimStart(), first, `- ${this.text.slice(start, to).trimEnd()}`]);
    return true;
  }

  replaceLine(path: Path, line: string): void {
    const node = this.nodeAt(path);
    const start = node?.range?.[0] ?? 0;
    const from = this.lineStart(start);
    if (node) this.edit(from, this.endOf(node), 0, [this.text.slice(from, start) + line]);
  }

  appendItems(path: Path, lines: readonly string[]): void {
    this.insertItems(path, this.itemsOf(path).length, lines);
  }

  replaceItem(path: Path, index: number, lines: readonly string[]): void {
    const item = this.itemsOf(path)[index];
    if (!item) throw new NotUnderstood(`\`${path.join('.')}\` has no item ${index + 1}`);
    const { line, column } = this.dashOf(item);
    this.edit(line, this.endOf(item), column, lines);
  }

  /** Adds keys at the end of a table. */
  appendKeys(path: Path, lines: readonly string[]): void {
    const table = this.nodeAt(path);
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

  /** An alias leads to its anchor, so an edit there counts wherever that is used. */
  private nodeAt(path: Path, followsMerges = false): Node | undefined {
    const resolve = (node: unknown): unknown => (isAlias(node) ? node.resolve(this.document) : node);
    const childOf = (node: unknown, key: string | number): unknown => {
      const own: unknown = isMap(node) || isSeq(node) ? node.get(key, true) : undefined;
      if (own !== undefined || !followsMerges || !isMap(node)) return resolve(own);
      const merged = node.items.find((pair) => isScalar(pair.key) && pair.key.source === '<<')?.value;
      return (isSeq(merged) ? merged.items : [merged]).map((item) => childOf(resolve(item), key)).find(Boolean);
    };
    const node = path.reduce<unknown>(childOf, this.document.contents);
    return isNode(node) ? node : undefined;
  }

  private isBlankAt(offset: number): boolean {
    return /^[ \t]*\r?\n/.test(this.text.slice(offset, offset + 200));
  }

  /** The blank line that has set them apart goes with them. */
  private removeLines(start: number, end: number): void {
    const previous = this.lineStart(start - 1);
    const isFirst = /:\s*$/.test(this.text.slice(previous, start));
    if (start && this.isBlankAt(previous)) this.edit(previous, end, 0, []);
    else this.edit(start, isFirst && this.isBlankAt(end) ? this.text.indexOf('\n', end) + 1 : end, 0, []);
  }

  private notBlock(path: Path): NotUnderstood {
    return new NotUnderstood(`\`${path.join('.')}\` is written in a form that PyGuard does not edit`);
  }

  private itemsOf(path: Path): Node[] {
    const list = this.nodeAt(path, true);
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
    const lastKey: unknown = isMap(node) && node.items.at(-1)?.key;
    if (isNode(last)) return this.endOf(last.range?.[0] === last.range?.[1] && isNode(lastKey) ? lastKey : last);
    const content = this.text.slice(0, node.range?.[1] ?? 0).trimEnd();
    return this.text.indexOf('\n', content.length) + 1 || this.text.length;
  }
}
