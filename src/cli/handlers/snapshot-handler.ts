import { formatBaseline } from '../../baseline/baseline-format.js';
import { takeSnapshot } from '../../commands/snapshot.js';
import type { Handler } from '../handler.js';
import { writeOutput } from '../output.js';

export const handleSnapshot: Handler = async (session, args) => {
  writeOutput(formatBaseline(await takeSnapshot(session)), args);
  return 0;
};
