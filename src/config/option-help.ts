// The one description of each option, for the help, the plugins' inputs and the manual.
import { option, type OptionName } from './options.js';

const PLACE_NAMES = { bisect: 'bisect', plugins: 'the CI plugins' };

type Place = keyof typeof PLACE_NAMES;

function formatDefault(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : undefined;
}

/** For the help of one command. The flag itself shows the choices, and whether a switch is on. */
export function helpInCommand(name: OptionName, command: string): string {
  const { help, helpWhenOff, default: usual, defaultIn = {} } = option(name);
  const value = command in defaultIn ? defaultIn[command as Place] : usual;
  return helpWhenOff ?? (typeof value === 'string' ? `${help} Default: ${value}` : help);
}

/** @public For the manual and the plugins' inputs. Read by scripts/generate/. */
export function describeOption(name: OptionName): string {
  const { help, type, default: usual, defaultIn = {} } = option(name);
  const choices = type.placeholder?.includes('|') && `One of ${type.placeholder.replaceAll('|', ', ')}.`;
  const shown = formatDefault(usual);
  const exceptions = Object.entries(PLACE_NAMES)
    .filter(([place]) => place in defaultIn)
    .map(([place, words]) => {
      const value = formatDefault(defaultIn[place as Place]);
      return `Default in ${words}: ${value ? `\`${value}\`` : 'none'}.`;
    });
  return [help, choices, shown && `Default: \`${shown}\`.`, ...exceptions].filter(Boolean).join(' ');
}
