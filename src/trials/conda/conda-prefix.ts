// The conda environment in which trials run. The job's own program moves it from one set of builds to the next.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../base/errors.js';
import { isFile, listFolder, pathsIn, realPath } from '../../io/paths.js';
import { minorSeries } from '../../packaging/version.js';
import {
  type CondaRecord,
  distName,
  type InstalledRecord,
  readInstalledRecord,
} from '../../resolver/conda/conda-record.js';
import type { CondaTool } from '../../resolver/conda/conda-tool.js';

/** It is another object once the environment has been made anew. */
export interface CondaPlace {
  readonly python: string;
  readonly site: string;
}

export class CondaPrefix {
  /** Every build that a trial or the job has had, by its `distName`. */
  readonly seen: Map<string, InstalledRecord>;
  private records: readonly CondaRecord[] = [];
  private place?: CondaPlace;

  constructor(
    private readonly tool: CondaTool,
    installed: readonly InstalledRecord[],
  ) {
    this.seen = new Map(installed.map((record) => [distName(record), record]));
  }

  async become(wanted: readonly CondaRecord[]): Promise<CondaPlace> {
    const { prefix } = this.tool;
    const [before, place] = [this.records, this.place];
    if (place && this.has(wanted)) return place;
    // Another minor release of Python has another folder for its packages.
    const isKept = place !== undefined && seriesOf(before) === seriesOf(wanted);
    if (!isKept) rmSync(prefix, { recursive: true, force: true });
    // A change that fails halfway leaves nothing to go on from.
    this.place = undefined;
    await this.tool.change(isKept ? before : [], wanted);
    if (!this.has(wanted)) {
      throw new UserError("the trial's conda environment did not get the builds that it was to have");
    }
    for (const name of wanted.map(distName).filter((item) => !this.seen.has(item))) {
      this.seen.set(name, readInstalledRecord(join(prefix, 'conda-meta', `${name}.json`)));
    }
    this.records = wanted;
    this.place = isKept ? place : { python: join(realPath(prefix), 'bin', 'python'), site: siteOf(prefix) };
    return this.place;
  }

  private has(wanted: readonly CondaRecord[]): boolean {
    const present = listFolder(join(this.tool.prefix, 'conda-meta')).filter((name) => name.endsWith('.json'));
    return present.length === wanted.length && wanted.every((record) => present.includes(`${distName(record)}.json`));
  }
}

function seriesOf(records: readonly CondaRecord[]): string {
  return minorSeries(records.find(({ name }) => name === 'python')?.version ?? '');
}

function siteOf(prefix: string): string {
  const library = pathsIn(join(prefix, 'lib')).find((folder) => isFile(join(folder, 'os.py')));
  return realPath(join(library ?? prefix, 'site-packages'));
}
