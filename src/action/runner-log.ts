import * as core from '@actions/core';
import type { Log } from '../base/runtime.js';
import { oneLine } from '../base/text.js';
import { writeLinesTo } from '../io/write-lines.js';

/**
 * The runner obeys log commands wherever they occur in a step's output, and @actions/core does not remove them from
 * plain lines. Messages can quote packages and files, so each is made one harmless line first.
 */
export const runnerLog: Log = {
  warn: (message) => core.warning(oneLine(message)),
  note: (message) => core.info(oneLine(message)),
  output: (lines) => writeLinesTo(process.stdout, lines),
  mask: core.setSecret,
  isVerbose: core.isDebug(),
  progress: () => undefined,
  debug(message) {
    if (core.isDebug()) core.debug(oneLine(message));
  },
};
