// The daily run's job that refreshes the lock. The lock's tool may run a build's code, so this job cannot write.
import { join } from 'node:path';
import { changedLocks } from '../advance/locks/lock-commit.js';
import { RefreshFailure } from '../advance/locks/lock-writer.js';
import { readText } from '../io/files.js';
import { withScratchFolder } from '../io/scratch-folder.js';
import { finding } from '../report/finding.js';
import type { Report } from '../report/report.js';
import { createReport } from '../report/verdict.js';
import { parsePlan, PLAN_FILE } from '../watch/newest-plan.js';
import { heldFindings } from '../wording/advance-findings.js';
import { openRefresh } from './refresh-setup.js';
import { type Session, withSettings } from './session.js';

/** Its report has the newest locks that the plan's pins allow. No file is changed. */
export function refreshLockOnBranch(given: Session): Promise<Report> {
  const session = withSettings(given, { 'fail-on': 'never', 'build-sdists': true });
  const { pins } = parsePlan(readText(join(session.repositoryFolder, PLAN_FILE)));
  return withScratchFolder(async (scratch) => {
    try {
      const { refresh, skipped } = await openRefresh(session, scratch);
      const { plan, vetting, bytesBefore } = refresh.setup;
      const { resolution, applied } = await refresh.under(pins);
      const held = await heldFindings(vetting, { culprits: [], applied }, () => undefined);
      const findings = held.map((item) => ({ ...item, excused: true as const }));
      return {
        ...createReport(session, { findings, skipped: [...skipped, ...vetting.skipped] }),
        advance: changedLocks(resolution.texts, bytesBefore).size ? 'moved' : 'unchanged',
        locks: plan.map(({ file, path }) => ({ file, text: resolution.texts.get(path) ?? '' })),
      };
    } catch (error) {
      if (!(error instanceof RefreshFailure)) throw error;
      const failed = finding('test-failed', 'test', `The lock stays as it is, since ${error.message}.`);
      return { ...createReport(session, { findings: [failed], skipped: [] }), advance: 'failed' };
    }
  });
}
