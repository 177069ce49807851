// Brings the job's environment in line with the locks.
import { dictionary } from '../../base/collections.js';
import { UserError } from '../../base/errors.js';
import { withoutFullStop } from '../../base/text.js';
import type { Uses } from '../../config/context.js';
import { isSameRelease, type PackageSet } from '../../baseline/package-set.js';
import type { Inspection } from '../../environment/inspection.js';
import { withScratchFolder } from '../../io/scratch-folder.js';
import type { Project } from '../../project/project.js';
import { finding, type Finding } from '../../report/finding.js';
import { installerFor } from '../../resolver/project-installer.js';
import { RefreshFailure, type ToolContext } from './lock-writer.js';

export interface InstallContext extends Uses<'variables' | 'projectFolder'>, Pick<ToolContext, 'mask'> {
  readonly project: Project;
  readonly inspection: Inspection;
}

export function differs(installed: PackageSet, wanted: PackageSet): boolean {
  return [...Object.keys(installed), ...Object.keys(wanted)].some(
    (name) => !isSameRelease(installed[name], wanted[name]),
  );
}

/** Installs only what differs. Returns the releases that do not install, as findings whose pins keep them out. */
export function installPackages(context: InstallContext, wanted: PackageSet): Promise<Finding[]> {
  const { snapshot, environment } = context.inspection;
  const { packages } = snapshot;
  const changed = Object.entries(wanted).filter(([name, entry]) => !isSameRelease(packages[name], entry));
  return withScratchFolder(async (folder) => {
    const installer = installerFor(context, context, folder, { preferred: 'uv' });
    const errorOf = (some: typeof changed): Promise<string | undefined> =>
      installer.install(environment.executable, dictionary(some)).then(
        () => undefined,
        (error: unknown) => {
          if (error instanceof UserError) return context.mask(error.message);
          throw error;
        },
      );
    await installer.uninstall(
      environment.executable,
      Object.keys(packages).filter((name) => !(name in wanted)),
    );
    if (!(await errorOf(changed))) return [];

    const broken: Finding[] = [];
    for (const [name, entry] of changed) {
      const error = await errorOf([[name, entry]]);
      if (!error) continue;
      const old = packages[name];
      // Unless the earlier release installs, the fault may be the installer's or the index's.
      if (!old || entry.source || (await errorOf([[name, old]]))) {
        throw new RefreshFailure(`${name} ${entry.version ?? ''} does not install. ${withoutFullStop(error)}`);
      }
      const { version: after = '' } = entry;
      broken.push(
        finding('held-back', name, `${name} ${after} does not install.`, {
          before: old.version,
          after,
          pin: `${name}<${after}`,
          error,
        }),
      );
    }
    return broken;
  });
}
