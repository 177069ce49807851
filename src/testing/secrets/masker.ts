// The one step through which all text of a test run passes before it is shown or reported.
import { redactUrls } from '../../base/urls.js';
import { SecretIndex, type Span } from './secret-index.js';

const MASK = '***';

/** The usual shapes of credentials that PyGuard has not been told of. */
const CREDENTIAL_PATTERNS = [
  /(?<![\w/.-])(?:gh[pousr]_|github_pat_|glpat-|pypi-AgE|sk-|[rs]k_live_|xox[abprs]-|AKIA|eyJ)(?=[\w.-]{0,200}[\dA-Z])[\w.-]{14,}/g,
  /\b(?:Bearer|Basic) (?=[\w.~+/=-]{0,200}\d)([\w.~+/=-]{8,})/g,
  /(?:passw(?:or)?d|secret|token|api[_-]?key)(?:=|["']: ?|=?(?=["']))["']?([^\s"'&,;()]{6,})/gi,
];

/** How tests ask GitHub Actions and Azure Pipelines to mask a value. */
const MASK_COMMAND =
  /(?:::add-mask::|##\[add-mask\]|##vso\[task\.(?:setsecret|setvariable [^\]\n]{0,200}issecret=true)[^\]\n]{0,200}\])(.+)/gi;

/** Beyond this many characters of such values, memory would grow with the output, so all of it is masked. */
const MAX_LEARNED_CHARACTERS = 100_000;

export class Masker {
  private readonly index = new SecretIndex();
  private readonly known = new Set<string>();
  private readonly learned = new Set<string>();
  private learnedLength = 0;

  /** `onLearn` passes a value on to the CI system, since the command itself does not reach it. */
  constructor(
    secrets: readonly string[],
    private readonly onLearn?: (secret: string) => void,
  ) {
    this.add(secrets);
  }

  add(secrets: readonly string[]): void {
    for (const secret of secrets) {
      if (!this.known.has(secret)) this.index.add(secret);
      this.known.add(secret);
    }
  }

  /** The text keeps its lines. */
  readonly mask = (text: string): string => this.maskBetween('', text, '');

  /** Masks a piece of a longer text. A secret can start before it, and end after it. */
  maskBetween(before: string, text: string, after: string): string {
    if (this.learnedLength > MAX_LEARNED_CHARACTERS) return text.replace(/.+/g, MASK);
    const whole = before + text + after;
    const spans = [...this.index.find(whole), ...credentialsIn(whole)].sort(([a], [b]) => a - b);
    let masked = '';
    let position = before.length;
    const limit = before.length + text.length;
    for (const [start, end] of spans) {
      const from = Math.max(start, position);
      const to = Math.min(end, limit);
      if (from >= to) continue;
      masked += whole.slice(position, from) + whole.slice(from, to).replace(/.+/g, MASK);
      position = to;
    }
    return redactUrls(
      masked.replace(/(?<!\*)\*{4,}$/, MASK).replaceAll(MASK + MASK, MASK) + whole.slice(position, limit),
    );
  }

  /** Takes note of the values that this output asks to have masked. */
  learnFrom(output: string): void {
    for (const [, escaped = ''] of output.matchAll(MASK_COMMAND)) {
      const value = escaped.trim().replace(/%(?:0A|0D|25)/g, decodeURIComponent);
      // A traceback can show the line of code that prints the command.
      if (value.length < 3 || /^["'{%$].*["')]$/.test(value) || this.learned.has(value)) continue;
      this.learnedLength += value.length;
      if (this.learnedLength > MAX_LEARNED_CHARACTERS) return;
      this.learned.add(value);
      for (const spelling of new Set([value, escaped.trim()])) this.index.add(spelling);
      this.onLearn?.(value);
    }
  }
}

function* credentialsIn(text: string): Generator<Span> {
  for (const pattern of [...CREDENTIAL_PATTERNS, MASK_COMMAND]) {
    for (const { 0: all, 1: value = all, index } of text.matchAll(pattern)) {
      yield [index + all.length - value.length, index + all.length];
    }
  }
}
