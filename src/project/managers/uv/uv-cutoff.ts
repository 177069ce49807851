import { DAY } from '../../../base/time.js';
import { text } from '../../lenient.js';

/** How `exclude-newer` has moved since locking. uv keeps a lock under a later time, and under no other change. */
export function cutoffStep(now: unknown, locked: unknown): 'same' | 'later' | 'other' | 'unknown' {
  const wanted = now instanceof Date ? now.toISOString() : (text(now) ?? '');
  const stored = text(locked) ?? '';
  const [isTime, wasTime] = [wanted, stored].map((value) => /^\d{4}-/.test(value));
  if (isTime !== wasTime) return 'other';
  if (!isTime) {
    const span = unitsIn(wanted);
    const storedSpan = unitsIn(stored);
    if (!span || !storedSpan) return 'unknown';
    return span === storedSpan ? 'same' : 'other';
  }
  const step = Date.parse(wanted) - Date.parse(stored);
  if (Number.isNaN(step)) return 'unknown';
  // A bare date is stored as the end of that day in the time zone of whoever locked.
  const slack = wanted.length === 10 ? 1.6 * DAY : 0;
  if (step > 0) return 'later';
  return -step <= slack ? 'same' : 'other';
}

/** One spelling for `7 days` and `P7D`. uv compares unit by unit, so `1 week` is another span. */
function unitsIn(span: string): string {
  return [...span.toLowerCase().matchAll(/(\d+)\s*([wdhms])/g)].map(([, count, unit]) => `${count}${unit}`).join();
}
