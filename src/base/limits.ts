/** Bounds on what PyGuard reads. Each is well above what real projects have; docs/security.md lists them. */
export const LIMITS = {
  fileBytes: 128 << 20,
  replyBytes: 128 << 20,
  archiveBytes: 128 << 20,
  unpackedArchiveBytes: 1 << 30,
  archiveTextBytes: 8 << 20,
  workflowBytes: 1 << 20,
  lineLength: 100_000,
  expandedDockerfile: 4 << 20,
  listedPackages: 50_000,
  listedFailures: 1000,
  /** A parser needs up to a kilobyte for each value, and these keep it within about a gigabyte. */
  values: { JSON: 4_000_000, TOML: 2_000_000, YAML: 1_000_000 },
  yamlBytes: 16 << 20,
  nesting: 100,
  yamlAliases: 1000,
  includeDepth: 20,
  reports: 2000,
  reportBytes: 256 << 20,
} as const;

/** A time limit in milliseconds. Node's timers fire at once when given more than 31 bits, which is 24 days. */
export function timerDelay(seconds: number): number {
  return Math.min(Math.ceil(seconds * 1000), 2 ** 31 - 1);
}
