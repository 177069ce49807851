// Asks the index about the releases that `advance` is about to accept.
import { dictionary, groupBy, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { memoize } from '../base/memoize.js';
import { holdableVersions } from '../baseline/held-versions.js';
import type { Snapshot } from '../baseline/snapshot-schema.js';
import type { Uses } from '../config/context.js';
import { secondsOf } from '../config/values.js';
import { parseVersion } from '../packaging/version.js';
import type { Finding, Skipped } from '../report/finding.js';
import type { RuleId } from '../report/rule-table.js';
import type { IndexFile } from '../resolver/simple-page.js';
import { askEach, type UpstreamClient } from '../resolver/upstream-client.js';
import { judgePackageInfo } from '../sections/upstream/judge-upstream.js';
import { uncachedUpstream } from '../trials/resolved-packages.js';
import type { PackageSet } from '../baseline/package-set.js';
import type { TrialContext } from '../trials/trial-context.js';

/** A release that should stay out of the baseline, although the tests may pass with it. */
export interface HoldReason {
  /** As `check --upstream` reports it. */
  readonly finding: Finding;
  /** The constraint that keeps it out, together with others like it. */
  readonly constraint: string;
  /** The version so far, and the day on which the release came out. */
  readonly before?: string;
  readonly since?: string;
}

const HOLDING_RULES: readonly RuleId[] = [
  'package-quarantined',
  'package-yanked',
  'package-vulnerable',
  'package-too-new',
];

export class ReleaseVetting {
  /** What the index could not tell. */
  readonly skipped: Skipped[] = [];
  private readonly upstream: UpstreamClient;
  private readonly minAge: number | undefined;

  private readonly holdReasonOnce = memoize((release) => {
    const [name = '', version = ''] = release.split(' ');
    return this.holdReasonFor(name, version);
  });

  constructor(
    private readonly context: TrialContext & Uses<'now', 'min-release-age'>,
    private readonly baseline: Snapshot | undefined,
  ) {
    const age = context.settings['min-release-age'];
    this.upstream = uncachedUpstream(context);
    this.minAge = age ? secondsOf(age) * 1000 : undefined;
  }

  /** The reasons to hold back those of these packages that the baseline does not have at that version. */
  holdReasonsFor(packages: PackageSet): Promise<HoldReason[]> {
    const holdable = holdableVersions({ ...this.context.inspection.snapshot, packages });
    const changed = Object.entries(holdable).filter(
      ([name, version]) => this.baseline?.packages[name]?.version !== version,
    );
    return this.holdReasonsForReleases(changed.map(([name, version]) => ({ name, version })));
  }

  /** A lock can have several releases of one package, for different Pythons. */
  async holdReasonsForReleases(releases: readonly { name: string; version: string }[]): Promise<HoldReason[]> {
    const byName = groupBy(releases, ({ name }) => name);
    const firsts = dictionary([...byName].map(([name, [{ version }]]) => [name, version]));
    const { answers, failures } = await askEach(firsts, this.context.log, (name) =>
      Promise.all((byName.get(name) ?? []).map(({ version }) => this.holdReasonOnce(`${name} ${version}`))),
    );
    if (failures[0] && this.minAge !== undefined) {
      throw new UserError(`Nothing was written, since \`min-release-age\` cannot be checked: ${failures[0]}.`);
    }
    for (const failure of failures) this.skip(`Some releases were not looked up for yanks and advisories: ${failure}.`);
    return answers.flat().filter((answer) => answer !== undefined);
  }

  /** The day on which a release came out, where the index tells it. */
  async releaseDay(name: string, version: string): Promise<string | undefined> {
    const { answers } = await askEach({ [name]: version }, this.context.log, () =>
      this.upstream.packageInfo(name, version, undefined),
    );
    return answers[0]?.inUse?.uploaded?.slice(0, 10);
  }

  private async holdReasonFor(name: string, version: string): Promise<HoldReason | undefined> {
    const { upstream, minAge, baseline, context } = this;
    const info = await upstream.packageInfo(name, version, undefined);
    if (minAge !== undefined && !info?.inUse?.uploaded) this.skip(`The index gives no release date for ${name}.`);
    if (!info) return undefined;

    // An advisory that the baseline's release has too is no reason to stay there.
    const old = baseline?.packages[name]?.version;
    const known = old && info.advisories?.length ? (await upstream.packageInfo(name, old, undefined))?.advisories : [];
    const advisories = info.advisories?.filter(
      ({ ids }) => !known?.some((other) => other.ids.some((id) => ids.includes(id))),
    );
    const found = judgePackageInfo({ ...info, advisories }, { baseline, minAge, now: context.now }).find(({ rule }) =>
      HOLDING_RULES.includes(rule),
    );
    if (!found) return undefined;

    const alike = found.rule === 'package-too-new' ? await this.youngReleases(name, version) : [];
    const excluded = unique([version, ...alike]).filter((other) => other !== old);
    return {
      finding: found,
      constraint: name + excluded.map((other) => `!=${other}`).join(),
      before: old,
      since: info.inUse?.uploaded?.slice(0, 10),
    };
  }

  private async youngReleases(name: string, version: string): Promise<string[]> {
    const isYoung = ({ uploaded = '' }: IndexFile): boolean =>
      this.context.now.getTime() - Date.parse(uploaded) < (this.minAge ?? 0);
    const found = await this.upstream.lookUp(name, version, ['young'], ({ releases }) =>
      [...releases].flatMap(([listed, files]) => (parseVersion(listed) && files.every(isYoung) ? listed : [])),
    );
    return found?.value ?? [];
  }

  private skip(reason: string): void {
    if (!this.skipped.some((item) => item.reason === reason)) this.skipped.push({ section: 'upstream', reason });
  }
}
