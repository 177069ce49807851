/** A distribution's or extra's name in its normal form (PEP 503, PEP 685). */
export function normalizeName(name: string): string {
  return name.replace(/[-_.]+/g, '-').toLowerCase();
}

/** Tools that put packages into an environment, and so are there without being asked for. */
export const INSTALLERS: ReadonlySet<string> = new Set(
  'pip setuptools wheel distribute pkg-resources uv poetry pdm pipenv pip-tools conda pyguard-ci'.split(' '),
);
