// Tells whether anything has happened since the last daily run that could change its result.
import { resolve } from 'node:path';
import { dictionary, unique } from '../base/collections.js';
import { UserError } from '../base/errors.js';
import { readWorkflowTexts } from '../ci/github-workflows.js';
import { sha256 } from '../io/digest.js';
import { readIfFile } from '../io/files.js';
import { expandGlob } from '../io/find-files.js';
import type { Project } from '../project/project.js';
import { readProject } from '../project/read-project.js';
import type { Report } from '../report/report.js';
import { askEach, type UpstreamClient } from '../resolver/upstream-client.js';
import { uncachedUpstream } from '../trials/resolved-packages.js';
import { inspectJobPython } from './refresh-setup.js';
import type { Session } from './session.js';

/** Beside the manifests, these decide which legs there are and what they install. */
const SET_UP_FILES =
  '{tox.ini,tox.toml,noxfile.py,hatch.toml,.python-version,.gitlab-ci.yml,.circleci/config.yml,.pyguard/config.y*ml}';
/** It stands for a package that follows a branch, of which no index can tell. */
const UNKNOWABLE = '*';

export class ReleaseNews {
  /** A release that comes out while the tests run must still be news tomorrow, so each package is asked about once. */
  private readonly releases = new Map<string, string>();
  private opened?: Promise<{ project: Project; upstream: UpstreamClient }>;

  constructor(private readonly session: Session) {}

  namesIn({ snapshot }: Report): string[] {
    return Object.entries(snapshot?.packages ?? {}).flatMap(([name, { own, source }]) => {
      if (source?.type === 'vcs') return UNKNOWABLE;
      return own || source ? [] : name;
    });
  }

  /** Equal as long as none of these packages has a new release and the set-up is the same. Undefined where that is not known. */
  async digest(packages: readonly string[]): Promise<string | undefined> {
    if (packages.includes(UNKNOWABLE)) return undefined;
    try {
      const { project, upstream } = await (this.opened ??= this.open());
      const locked = this.session.settings['update-lock'] ? project.locks.flatMap(({ pins }) => pins) : [];
      const names = unique([
        ...packages,
        ...locked.flatMap(({ name, version, source }) => (version && !source ? name : [])),
      ]).sort();
      const open = dictionary(names.filter((name) => !this.releases.has(name)).map((name) => [name, '0']));
      await askEach(open, this.session.log, async (name, version) => {
        const found = await upstream.lookUp(name, version, ['releases'], ({ releases }) =>
          [...releases].map(([listed, files]) => [listed, files.filter(({ yanked }) => yanked === undefined).length]),
        );
        if (found) this.releases.set(name, JSON.stringify(found.value));
      });
      const known = names.flatMap((name) => this.releases.get(name) ?? []);
      return known.length < names.length ? undefined : sha256(JSON.stringify([names, known, this.setUp(project)]));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.session.log.debug(`The index was not asked for news: ${error.message}`);
      return undefined;
    }
  }

  private async open(): Promise<{ project: Project; upstream: UpstreamClient }> {
    const { session } = this;
    const project = readProject(session.files, session.settings.locks);
    const inspection = await inspectJobPython(session, project);
    return { project, upstream: uncachedUpstream({ ...session, project, inspection }) };
  }

  /** A lock that this run refreshes changes with each merge of its own pull request, which is no news. */
  private setUp({ manifests, locks }: Project): string[] {
    const { projectFolder, repositoryFolder, settings } = this.session;
    const own = settings['update-lock'] ? locks.map(({ file }) => file) : [];
    const files = [...manifests, ...locks]
      .filter(({ file }) => !own.includes(file))
      .map(({ file }) => resolve(projectFolder, file));
    const others = unique([projectFolder, repositoryFolder]).flatMap((folder) => expandGlob(folder, SET_UP_FILES));
    return [...[...files, ...others].map(readIfFile), ...readWorkflowTexts(repositoryFolder).values()];
  }
}
