import { sha256 } from '../../io/digest.js';
import { isTable } from '../../base/collections.js';
import { escapeUnit } from '../../base/text.js';

/** The SHA-256 of Python's `json.dumps(value, sort_keys=True)`, which Poetry, PDM, Pipenv and conda-lock store. */
export function pythonJsonHash(value: unknown, { compact = false } = {}): string {
  return sha256(dumps(value, compact ? '' : ' '));
}

/** TOML's integers arrive as bigints, so a number is a float, which Python prints with its point. */
function dumps(value: unknown, space: string): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return Number.isInteger(value) ? value.toFixed(1) : String(value);
  if (Array.isArray(value)) return `[${value.map((item) => dumps(item, space)).join(`,${space}`)}]`;
  if (!isTable(value)) return JSON.stringify(value ?? null).replace(/[\u007F-\uFFFF]/g, escapeUnit);
  // Python sorts by code point, which is the order of UTF-8's bytes.
  const keys = Object.keys(value).sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  return `{${keys.map((key) => `${dumps(key, space)}:${space}${dumps(value[key], space)}`).join(`,${space}`)}}`;
}
