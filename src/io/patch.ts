import { structuredPatch } from 'diff';

/** Beyond this many changed lines, finding the shortest patch takes longer than it is worth. */
const MAX_EDITS = 400;

/** A patch for `git apply` that turns `before` into `after`. Undefined stands for no file at all. */
export function unifiedPatch(path: string, before: string | undefined, after: string | undefined): string {
  const hunks = structuredPatch('', '', before ?? '', after ?? '', '', '', { context: 1, maxEditLength: MAX_EDITS })
    ?.hunks ?? [wholeFile(before ?? '', after ?? '')];
  const end = path.includes(' ') ? '\t' : '';
  return [
    before === undefined ? '--- /dev/null' : `--- a/${path}${end}`,
    after === undefined ? '+++ /dev/null' : `+++ b/${path}${end}`,
    ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
      `@@ -${oldLines ? oldStart : 0},${oldLines} +${newLines ? newStart : 0},${newLines} @@`,
      ...lines,
    ]),
    '',
  ].join('\n');
}

function wholeFile(before: string, after: string): ReturnType<typeof structuredPatch>['hunks'][number] {
  const marked = (text: string, sign: string): string[] =>
    text
      ? text
          .replace(/\n$/, '')
          .split('\n')
          .map((line) => sign + line)
      : [];
  const removed = marked(before, '-');
  const added = marked(after, '+');
  const unended = before && !before.endsWith('\n') ? ['\\ No newline at end of file'] : [];
  return {
    oldStart: 1,
    oldLines: removed.length,
    newStart: 1,
    newLines: added.length,
    lines: [...removed, ...unended, ...added],
  };
}
