import { why } from '../../commands/why.js';
import { renderMermaid, renderTree } from '../../report/formats/explanation-tree.js';
import { DEFAULT_FORMAT, oneOf } from '../flags.js';
import type { Handler } from '../handler.js';
import { writeJson, writeLines } from '../output.js';

export const handleWhy: Handler = async (session, args) => {
  const format = oneOf(args.flags.format ?? DEFAULT_FORMAT, ['text', 'mermaid', 'json'], 'format');
  const explanation = await why(session, args.operands[0] ?? '');
  if (format === 'json') writeJson(explanation, args);
  else writeLines(format === 'text' ? renderTree(explanation) : renderMermaid(explanation), args);
  return 0;
};
