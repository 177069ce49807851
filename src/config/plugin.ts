export const MODES = ['check', 'update'] as const;

export const MODE_HELP = 'What to do: check (the default), or update to write the baseline.';

export const OUTPUTS = {
  severity: 'The severity of the worst finding: none, info, minor, major or critical.',
  passed: 'true when no finding reaches fail-on.',
  drift: 'true when the environment differs from its baseline by a minor change or more.',
  report: 'The path of the JSON report.',
  'baseline-updated': 'true when mode update changed the baseline.',
  'cache-hit': 'true when upstream was answered wholly from the cache.',
  'comment-url': 'The address of the comment or the tracking issue, where there is one.',
} as const;

export type Outputs = Partial<Record<keyof typeof OUTPUTS, string | boolean>>;
