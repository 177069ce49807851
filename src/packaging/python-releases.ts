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
