/** Ends the process once its output is written. Node's own wind-down would add a twentieth to a check. */
export function exitWhenWritten(code: number): void {
  process.exitCode ??= code;
  process.stdout.write('', () => process.stderr.write('', () => process.exit()));
}
