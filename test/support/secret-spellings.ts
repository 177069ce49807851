import fc from 'fast-check';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789'];

/** Secrets as generators make them: mostly letters and digits, with some punctuation. */
export const secrets = fc
  .noBias(
    fc.array(fc.constantFrom(...LETTERS, ...LETTERS, ...'-_/+=@:!\'"\\ é'), {
      minLength: 20,
      maxLength: 60,
      size: 'max',
    }),
  )
  .map((characters) => `k${characters.join('')}9`);

/** Python expressions for the ways in which a test can show the secret `s`. */
export const SPELLINGS = [
  's',
  'repr(s)',
  'repr(s.encode())',
  'json.dumps({"value": s})',
  'json.dumps(json.dumps(s))',
  'html.escape(s)',
  'shlex.quote(s)',
  'urllib.parse.quote(s)',
  'urllib.parse.quote_plus(urllib.parse.quote_plus(s))',
  's.upper()',
  's.encode().hex()',
  'base64.b64encode(s.encode()).decode()',
  'base64.b64encode(("user:" + s).encode()).decode()',
  'base64.urlsafe_b64encode(("x" + s + "y").encode()).decode()',
  'base64.encodebytes(("padding" * 7 + s).encode()).decode()',
  '"\\n".join(textwrap.wrap(s, 5))',
  's[:9] + "\\n" + s[9:]',
  's[:12] + "..." + s[-12:]',
  'str(list(s))',
];

export const SPELLING_IMPORTS = 'import base64, html, json, shlex, textwrap, urllib.parse';

/** The pieces of eight letters and digits that would give a spelling away. */
export function piecesOf(text) {
  const words = text.split(/[^a-z\d]+/i).filter(({ length }) => length >= 8);
  return words.flatMap((word) => Array.from({ length: word.length - 7 }, (_, at) => word.slice(at, at + 8)));
}
