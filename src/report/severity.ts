export const SEVERITIES = ['none', 'info', 'minor', 'major', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const THRESHOLDS = ['minor', 'major', 'critical', 'never'] as const;
export type Threshold = (typeof THRESHOLDS)[number];

export function rank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

export function isAtLeast(severity: Severity, threshold: Threshold): boolean {
  return threshold !== 'never' && rank(severity) >= rank(threshold);
}

export function worst(severities: readonly Severity[]): Severity {
  return severities.reduce((a, b) => (rank(b) > rank(a) ? b : a), 'none');
}
