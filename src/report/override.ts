import * as v from 'valibot';
import { RULE_IDS } from './rule-table.js';
import { SEVERITIES } from './severity.js';

export const overrideSchema = v.strictObject({
  rule: v.optional(v.picklist(RULE_IDS)),
  subject: v.optional(v.pipe(v.string(), v.minLength(1))),
  severity: v.picklist(SEVERITIES),
  reason: v.optional(v.string()),
  until: v.optional(v.pipe(v.string(), v.isoDate('expected a date such as 2027-03-01'))),
});

export type Override = Readonly<v.InferOutput<typeof overrideSchema>>;

export function describeOverride({ rule, subject, severity, until }: Override): string {
  const target = [rule, subject].filter(Boolean).join(' of ') || 'every finding';
  return `${target} is ${severity}${until ? ` until ${until}` : ''}`;
}
