import { oneLine } from '../../base/text.js';

/** Escapes text for an element or an attribute of XML or HTML. */
export function escapeMarkup(text: string): string {
  return oneLine(text).replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
