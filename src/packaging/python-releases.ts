// From PEP 594, PEP 632 and each release's own PEP.
import { rangeAllows } from './range.js';
import { compareVersionTexts } from './version.js';

/** Top-level modules that left the standard library, by the release that removed them. */
const REMOVED_MODULES: Readonly<Record<string, readonly string[]>> = {
  '3.11': ['binhex'],
  '3.12': ['asynchat', 'asyncore', 'distutils', 'imp', 'smtpd'],
  '3.13':
    `aifc audioop cgi cgitb chunk crypt imghdr lib2to3 mailcap msilib nis nntplib ossaudiodev pipes sndhdr spwd sunau
    telnetlib tkinter.tix uu xdrlib`.split(/\s+/),
  '3.15': ['sre_compile', 'sre_constants', 'sre_parse'],
};

/** The month in which each release's security fixes end. */
export const END_OF_LIFE: Readonly<Record<string, string>> = {
  '3.6': '2021-12',
  '3.7': '2023-06',
  '3.8': '2024-10',
  '3.9': '2025-10',
  '3.10': '2026-10',
  '3.11': '2027-10',
  '3.12': '2028-10',
  '3.13': '2029-10',
  '3.14': '2030-10',
  '3.15': '2031-10',
};

/** The modules that the step from one Python to another takes away, each with the release that does. */
export function modulesLost(from: string, to: string): Map<string, string> {
  const between = Object.entries(REMOVED_MODULES).filter(
    ([release]) => compareVersionTexts(from, release) < 0 && compareVersionTexts(release, to) <= 0,
  );
  return new Map(between.flatMap(([release, modules]) => modules.map((name) => [name, release])));
}

/** The first and the last conceivable patch release of each minor release, the oldest first. */
const SAMPLE_PYTHONS = ['2.7', ...Array.from({ length: 30 }, (_, minor) => `3.${minor}`)].flatMap((series) => [
  `${series}.0`,
  `${series}.99`,
]);

/** Whether a release has left a Python behind that all of these ranges allow. */
export function dropsOlderPython(
  { requiresPython: specifier = '' }: { readonly requiresPython?: string },
  ranges: readonly { readonly specifier: string }[],
): boolean {
  const oldest = SAMPLE_PYTHONS.find((python) => ranges.every((range) => rangeAllows(range, python)));
  return ranges.some((range) => range.specifier) && !rangeAllows({ specifier }, oldest);
}
