// The baselines that the reports of `advance` propose, checked against those of the base commit.
import { groupBy } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { formatBaseline, parseBaseline } from '../baseline/baseline-format.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import { decodeText } from '../io/decode.js';
import { type NamedReport, repositoryPath } from '../report/report.js';
import type { FileChange } from './advance-branch.js';
import { HostRefusal } from './hosts/host.js';
import type { BaseFiles, WritableFiles } from './writable-files.js';

export interface BaselineChange extends FileChange {
  readonly after: string;
  readonly environment: string;
  readonly old: Snapshot | undefined;
  readonly snapshot: Snapshot;
}

export async function proposedBaselines(
  parts: readonly NamedReport[],
  base: BaseFiles,
  writable: WritableFiles,
): Promise<BaselineChange[]> {
  const proposals = parts.flatMap(({ name, report: { project, baseline, snapshot } }) =>
    baseline && snapshot
      ? {
          project,
          path: repositoryPath(project, baseline.file),
          environment: name,
          snapshot,
          after: formatBaseline(snapshot),
        }
      : [],
  );
  const changes: BaselineChange[] = [];
  for (const [path, [proposal, ...others]] of groupBy(proposals, (item) => item.path)) {
    if (others.some(({ after }) => after !== proposal.after)) {
      throw new HostRefusal(`several reports differ on ${path}. Give each job its own \`environment\`.`);
    }
    const refusal = new HostRefusal(
      `a report names ${path}, which is not a baseline of the project. If it is one, name it with \`baseline\` in this job too.`,
    );
    if (!(await writable.isBaseline(proposal.project, path))) throw refusal;
    const bytes = await base.read(path);
    const before = bytes && decodeText(bytes, path);
    const old = before === undefined ? undefined : tryBaseline(before);
    if (!old && before !== undefined) throw refusal;
    if (!old || formatBaseline(old) !== proposal.after) changes.push({ ...proposal, before, old });
  }
  return changes;
}

function tryBaseline(text: string): Snapshot | undefined {
  try {
    return parseBaseline(text, '');
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
