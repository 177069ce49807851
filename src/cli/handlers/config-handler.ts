import { option, OPTION_NAMES, type OptionName } from '../../config/options.js';
import { shown } from '../../io/paths.js';
import { redactUrls } from '../../base/text.js';
import type { Session } from '../../commands/session.js';
import { oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { emitJson, emitLines } from '../output.js';

export const handleConfig: Handler = (session, args) => {
  const rows = OPTION_NAMES.map((name) => ({
    name,
    value: printable(session, name),
    from: session.origins[name] ?? 'default',
  }));
  if (oneOf(args.flags.format ?? 'text', ['text', 'json'], 'format') === 'json') {
    emitJson(Object.fromEntries(rows.map(({ name, ...rest }) => [name, rest])), args);
  } else {
    const asText = (value: unknown): string =>
      value === null ? '-' : typeof value === 'string' ? value : JSON.stringify(value);
    emitLines(
      rows.map(({ name, value, from }) => `${name.padEnd(19)}${asText(value).padEnd(24)} (${from})`),
      args,
    );
  }
  return 0;
};

function printable({ settings }: Session, name: OptionName): unknown {
  const value = settings[name];
  if (value === undefined) return null;
  if (option(name).secret) return '(set)';
  return JSON.parse(JSON.stringify(value), (_, item: unknown) =>
    typeof item === 'string' ? redactUrls(shown(item)) : item,
  );
}
