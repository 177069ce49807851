// A hold that nobody advances freezes the project, so a held job says when that has happened.
import { dirname } from 'node:path';
import { DAY } from '../base/time.js';
import { baselinePath } from '../baseline/baseline-file.js';
import { detectCi } from '../ci/ci-systems.js';
import { dailyRunIn, readWorkflowTexts } from '../ci/github-workflows.js';
import { programLimits } from '../config/context.js';
import { earlierHolds } from '../hold/job-hold.js';
import { relativePath } from '../io/paths.js';
import { lastChange } from '../project/git.js';
import { askHistory } from '../publish/history.js';
import type { Leg } from '../watch/leg.js';
import { describeStaleHold } from '../wording/watch-wording.js';
import type { Session } from './session.js';

/** GitHub turns a schedule off after so many days without activity. */
const STALE_DAYS = 60;

export async function staleHoldWarning(session: Session, { index }: Leg): Promise<string | undefined> {
  const { jobVariables = {}, variables, repositoryFolder, now } = session;
  if (!earlierHolds(jobVariables).length) return undefined;
  const workflows = readWorkflowTexts(repositoryFolder);
  if (detectCi(variables) === 'github' && workflows.size && !dailyRunIn(workflows).advances) return describeStaleHold();

  const path = relativePath(repositoryFolder, dirname(baselinePath(session)));
  const inClone = await lastChange(path, { ...programLimits(session), cwd: repositoryFolder }, now);
  // One leg's request is enough for the whole matrix.
  const asksHost = (!inClone || inClone.hidden) && !index;
  const atHost =
    asksHost && (await askHistory(session, ({ lastCommit }) => lastCommit(variables.GITHUB_SHA ?? '', { path })));
  const days = Math.floor((now.getTime() - (atHost ? Date.parse(atHost.time) : (inClone?.time ?? Infinity))) / DAY);
  return days > STALE_DAYS ? describeStaleHold(days) : undefined;
}
