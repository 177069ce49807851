// Reports travel from the watched jobs to PyGuard's own workflow as artifacts of their run.
import { randomBytes } from 'node:crypto';
import { dirname, join } from 'node:path';
import { DefaultArtifactClient, GHESNotSupportedError } from '@actions/artifact';
import { group } from '@actions/core';
import { groupBy } from '../base/collections.js';
import { messageOf, UserError } from '../base/errors.js';
import { withoutFullStop } from '../base/text.js';
import type { Session } from '../commands/session.js';
import type { Report } from '../report/report.js';
import { readSaved } from '../report/saved-reports.js';
import { runnerFolder } from './present.js';

/** The attempt comes first, since "Re-run failed jobs" leaves the older report of a leg beside the newer. */
const NAME = /^pyguard-report-(\d+)-/;
/** No report comes near this, even before it is packed. */
const LARGEST_BYTES = 5_000_000;
/** A job can be run again for 30 days, and its comment then needs the reports of the others. */
const RETENTION_DAYS = 30;

/** A full quota must not fail the job. */
export async function uploadReport({ variables, log }: Session, file: string, { environment }: Report): Promise<void> {
  const name = `pyguard-report-${variables.GITHUB_RUN_ATTEMPT ?? 1}-${environment}-${randomBytes(3).toString('hex')}`;
  const retentionDays = Math.min(RETENTION_DAYS, Number(variables.GITHUB_RETENTION_DAYS) || RETENTION_DAYS);
  try {
    await group('Keeping the report', () =>
      new DefaultArtifactClient().uploadArtifact(name, [file], dirname(file), { retentionDays }),
    );
  } catch (error) {
    log.warn(`Could not keep the report for the comment and the daily run: ${messageOf(error)}`);
  }
}

/** The newest report of each leg of a run. One that cannot be read is left out with a warning. */
export async function downloadReports(session: Session, run: number): Promise<Report[]> {
  const { settings, variables, log } = session;
  const [repositoryOwner = '', repositoryName = ''] = variables.GITHUB_REPOSITORY?.split('/') ?? [];
  const findBy = { token: settings.token ?? '', workflowRunId: run, repositoryOwner, repositoryName };
  const client = new DefaultArtifactClient();
  const folder = runnerFolder();
  const found: { attempt: number; report: Report }[] = [];
  const { artifacts } = await client.listArtifacts({ findBy }).catch((error: unknown) => {
    const advice =
      error instanceof GHESNotSupportedError
        ? 'On GitHub Enterprise Server, use `mode: advance` with `test`.'
        : 'Check that this job has `permissions: { actions: read }`, and run it again.';
    throw new UserError(`The reports of the run cannot be listed: ${withoutFullStop(messageOf(error))}. ${advice}`);
  });
  for (const { id, name, size } of artifacts) {
    const attempt = Number(NAME.exec(name)?.[1]);
    if (!attempt) continue;
    try {
      if (size > LARGEST_BYTES) throw new Error('it is too large for a report');
      await group('Reading a report', () => client.downloadArtifact(id, { findBy, path: join(folder, String(id)) }));
      for (const { report } of readSaved(session, [join(folder, String(id))])) {
        if (report) found.push({ attempt, report });
      }
    } catch (error) {
      log.warn(`The artifact ${name} was left out: ${messageOf(error)}`);
    }
  }
  return [
    ...groupBy(found, ({ report }) => `${report.project} ${report.leg?.name ?? report.environment}`).values(),
  ].flatMap((copies) => {
    const last = Math.max(...copies.map(({ attempt }) => attempt));
    return copies.flatMap(({ attempt, report }) => (attempt === last ? report : []));
  });
}
