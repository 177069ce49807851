// From PEP 594, PEP 632 and each release's own PEP.

/** Top-level modules that left the standard library, by the release that removed them. */
export const REMOVED_MODULES: Readonly<Record<string, readonly string[]>> = {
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
