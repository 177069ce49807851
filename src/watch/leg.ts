// One leg of a job's matrix, and the name of its baseline.
import { compareText, type Dictionary, dictionary, isTable } from '../base/collections.js';
import { shortDigest } from '../io/digest.js';

export interface Leg {
  /** The job's id, and the file of the workflow that was started. */
  readonly job: string;
  readonly workflow?: string;
  readonly matrix: Dictionary<string>;
  /** Its place among the job's legs. No name depends on that. */
  readonly index?: number;
  readonly total?: number;
}

/** It leaves room for the name of a runner's environment. */
const LONGEST_NAME = 60;
const FITS_A_NAME = /^[\w.+-]+$/;

/** The values of a matrix by their paths. One that is empty or false counts as absent, as it does in a condition. */
export function flattenMatrix(matrix: unknown): Dictionary<string> {
  return dictionary(valuesIn(matrix, '').sort(([a], [b]) => compareText(a, b)));
}

function valuesIn(value: unknown, path: string): [string, string][] {
  if (Array.isArray(value) || isTable(value)) {
    return Object.entries(value).flatMap(([key, item]) => valuesIn(item, path ? `${path}.${key}` : key));
  }
  if (value === true) return [[path, path.replace(/.*\./, '')]];
  return typeof value === 'number' || (typeof value === 'string' && value.trim()) ? [[path, String(value).trim()]] : [];
}

/** Such as `test-ubuntu-latest-3.13`. Where a file's name cannot hold it all, a digest tells similar legs apart. */
export function legName({ job, matrix }: Leg): string {
  const parts = [job, ...Object.values(matrix)];
  const whole = parts.join('-');
  if (FITS_A_NAME.test(whole) && /^\w/.test(whole) && whole.length <= LONGEST_NAME) return whole;
  const words = whole.split(/[^\w.+]+/).map((word) => word.replace(/^\W+|\W+$/g, ''));
  const readable = words
    .filter(Boolean)
    .join('-')
    .slice(0, LONGEST_NAME - 7)
    .replace(/\W+$/, '');
  return `${readable || 'job'}-${shortDigest(JSON.stringify(parts)).slice(0, 6)}`;
}
