import { notesOn } from '../../report/formats/wording.js';
import { unique } from '../../base/collections.js';
import { bisect } from '../../commands/bisect.js';
import type { Handler } from '../handler.js';
import { reportWriter } from '../output.js';

export const handleBisect: Handler = async (session, args) => {
  const write = reportWriter(args, session.variables, ({ findings }) => [
    ...findings.flatMap((item) => [item.message, ...notesOn(item)]),
    '',
    ...unique(findings.flatMap(({ fix }) => fix ?? [])),
  ]);
  return write(await bisect(session, args.operands));
};
