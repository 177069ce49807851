import type { Framework } from './framework.js';

/** Django's runner prints the same lines. */
export const unittest: Framework = {
  failureIn(line) {
    const [, name, owner] = /^(?:FAIL|ERROR): ([\w.]+) \(([\w.]+)\)/.exec(line) ?? [];
    if (!name || !owner) return undefined;
    if (owner.startsWith('unittest.loader.')) return { id: name, kind: 'file' };
    if (/^(?:setUp|tearDown)(?:Class|Module)$/.test(name)) return { id: owner, kind: 'group' };
    // Before Python 3.11, only the class stood in the parentheses.
    return { id: owner.endsWith(`.${name}`) ? owner : `${owner}.${name}`, kind: 'test' };
  },
  commandFor(id, words) {
    const [, first = '', second] = words;
    const options = words.slice(2).filter((word) => word.startsWith('-') && !/^-[vbq]$/.test(word));
    if (first === '-m' && second === 'unittest' && !options.length) return ['python', '-m', 'unittest', id];
    const isDjango = first.endsWith('manage.py') && second === 'test' && options.every((word) => word.includes('='));
    return isDjango ? ['python', first, 'test', ...options, id] : undefined;
  },
  countsIn(output) {
    const index = output.findLastIndex((line) => /^Ran \d+ tests? in /.test(line));
    if (index < 0) return undefined;
    const verdict = output.slice(index + 1, index + 4).join(' ');
    const count = (word: string): number => Number(new RegExp(`(?:\\(|, )${word}=(\\d+)`).exec(verdict)?.[1] ?? 0);
    const failed = count('failures') + count('errors');
    const skipped = count('skipped');
    return { passed: Math.max(0, parseInt(output[index]?.slice(4) ?? '', 10) - failed - skipped), failed, skipped };
  },
};
