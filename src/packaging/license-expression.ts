import exceptions from 'spdx-exceptions/index.json' with { type: 'json' };
import parse from 'spdx-expression-parse';
import deprecatedIds from 'spdx-license-ids/deprecated.json' with { type: 'json' };
import currentIds from 'spdx-license-ids/index.json' with { type: 'json' };
import { unique } from '../base/collections.js';

/** Every identifier of a licence on the SPDX list. */
export const LICENSE_IDS: readonly string[] = [...currentIds, ...deprecatedIds];

/** SPDX lets words be written in any case, and its parser takes only their own. */
const SPELLINGS = new Map(
  [...LICENSE_IDS, ...exceptions, 'AND', 'OR', 'WITH'].map((word) => [word.toLowerCase(), word]),
);

/** The GNU licences, whose bare identifiers SPDX has replaced with `-only` and `-or-later`. */
const BARE_GNU = /^(?:[AL]?GPL|GFDL)-\d\.\d$/;
const MAX_LENGTH = 1000;

function tryParse(text: string): parse.Info | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  try {
    return parse(
      text
        .replace(/[\w.-]+/g, (word) => SPELLINGS.get(word.toLowerCase()) ?? word)
        .replace(/\s+/g, ' ')
        .trim(),
    );
  } catch {
    return undefined;
  }
}

/** One spelling for all that mean the same: the operands are sorted, and no parenthesis is spare. Undefined if it is no SPDX expression. */
export function canonicalLicense(text: string): string | undefined {
  const tree = tryParse(text);
  return tree && format(tree);
}

function format(node: parse.Info): string {
  if ('license' in node) return [identifierOf(node), ...(node.exception ? [node.exception] : [])].join(' WITH ');
  const operands = (part: parse.Info): string[] => {
    if ('license' in part) return [format(part)];
    return part.conjunction === node.conjunction ? [part.left, part.right].flatMap(operands) : [`(${format(part)})`];
  };
  return unique(operands(node)).sort().join(` ${node.conjunction.toUpperCase()} `);
}

function identifierOf({ license, plus }: parse.LicenseInfo): string {
  if (BARE_GNU.test(license)) return `${license}-${plus ? 'or-later' : 'only'}`;
  return plus ? `${license}+` : license;
}

/** Whether its terms can be met with acceptable licences alone: one side of each `OR`, and both of each `AND`. */
export function isSatisfiable(expression: string, isAcceptable: (id: string, exception?: string) => boolean): boolean {
  const isSatisfied = (node: parse.Info): boolean => {
    if ('license' in node) return isAcceptable(identifierOf(node), node.exception);
    return node.conjunction === 'or'
      ? isSatisfied(node.left) || isSatisfied(node.right)
      : isSatisfied(node.left) && isSatisfied(node.right);
  };
  const tree = tryParse(expression);
  return tree !== undefined && isSatisfied(tree);
}
