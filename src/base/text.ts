export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** "a, b and 3 more". */
export function formatList(items: readonly string[], most = 5): string {
  const visible = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return visible.length < 2 ? visible.join('') : `${visible.slice(0, -1).join(', ')} and ${visible.slice(-1).join('')}`;
}

/** As `formatList`, with each item marked as code. */
export function formatCodeList(items: readonly string[], most?: number): string {
  return formatList(
    items.map((item) => `\`${item}\``),
    most,
  );
}

export function truncate(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\uD800-\uDBFF]$/, '')}…` : text;
}

/** Hides the log commands of GitHub Actions and Azure Pipelines, which act wherever they occur in a line. */
const LOG_COMMAND = /##(?=(?:vso)?\[)/gi;

/** Makes text from packages and files harmless as one line of a terminal or a CI log. */
export function oneLine(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\uFFFE\uFFFF]+/gu, ' ')
    .replace(LOG_COMMAND, '## ')
    .replace(/^(\s*):(?=:)/, '$1: ');
}

const LONGEST_QUOTATION = 300;

/** Someone else's words as they are, on one line and cut to a length that is read at a glance. */
export function asQuotation(text: string): string {
  return truncate(splitOnSpaces(oneLine(text)).join(' '), LONGEST_QUOTATION);
}

/** JSON that is as harmless in a log as `oneLine`, and loses nothing. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent)
    .replace(LOG_COMMAND, '#\\u0023')
    .replace(/[\u007F-\u009F\u2028\u2029]/g, escapeUnit);
}

export function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

const SECRET_WORD =
  /^(?:pass|pwd?|pat|pem|dsn|salt|jwt|keys?|o?auth|authorization|private|session|sessionid|connectionstring)$/;
/** These may be joined to a prefix, as in `PGPASSWORD`. */
const SECRET_ENDING =
  /(?:secret|token|passw(?:or)?d|passphrase|credential|cookie|signature|webhook|(?:api|access|secret|private|ssh|license)key)s?$/;

/** Whether a word in the name of an environment variable suggests that it holds a credential. */
export function isSecretName(name: string): boolean {
  const words = name
    .replace(/(?<=[a-z])(?=[A-Z])/g, '_')
    .toLowerCase()
    .replace('connection_string', 'connectionstring')
    .split(/[^a-z]+/);
  return words.some((word) => SECRET_WORD.test(word) || SECRET_ENDING.test(word));
}

/** A word of a POSIX shell command that PyGuard suggests. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** For a sentence that goes on, or becomes part of another. */
export function withoutFullStop(sentence: string): string {
  return sentence.replace(/\.$/, '');
}

/** Colours, cursor movements and links. Node's own function for this takes quadratic time on some broken sequences. */
const TERMINAL_CODE =
  // eslint-disable-next-line no-control-regex
  /(?:\u001B\[|\u009B)[0-?]{0,100}[ -/]{0,4}[@-~]|\u001B\][^\u0007\u001B\n]{0,2000}(?:\u0007|\u001B\\)|\u001B[ -/]{0,4}[0-~]/g;

export function withoutTerminalCodes(text: string): string {
  return text.replace(TERMINAL_CODE, '');
}

export function splitOnSpaces(text = ''): string[] {
  return text.split(/\s+/).filter(Boolean);
}

/** A checkout on Windows has CRLF where the repository has LF. */
export function withLineEndingsOf(model: string, text: string): string {
  return text.replace(/\r?\n/g, model.includes('\r\n') ? '\r\n' : '\n');
}
