import { redactUrls } from '../../base/urls.js';
import type { Session } from '../../commands/session.js';
import { option, OPTION_NAMES, type OptionName } from '../../config/options.js';
import { displayPath } from '../../io/paths.js';
import { DEFAULT_FORMAT, oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { writeJson, writeLines } from '../output.js';

export const handleConfig: Handler = (session, args) => {
  const rows = OPTION_NAMES.map((name) => ({
    name,
    value: printable(session, name),
    from: session.origins[name]?.label ?? 'default',
  }));
  if (oneOf(args.flags.format ?? DEFAULT_FORMAT, ['text', 'json'], 'format') === 'json') {
    writeJson(Object.fromEntries(rows.map(({ name, ...rest }) => [name, rest])), args);
  } else {
    writeLines(
      rows.map(({ name, value, from }) => `${name.padEnd(19)}${asText(value).padEnd(24)} (${from})`),
      args,
    );
  }
  return 0;
};

function asText(value: unknown): string {
  if (value === null) return '-';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function printable({ settings }: Session, name: OptionName): unknown {
  const value = settings[name];
  if (value === undefined) return null;
  if (option(name).secret) return '(set)';
  return JSON.parse(JSON.stringify(value), (_, item: unknown) =>
    typeof item === 'string' ? redactUrls(displayPath(item)) : item,
  );
}
