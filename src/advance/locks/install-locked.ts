// Brings the job's environment in line with locks that have passed.
import { dictionary } from '../../base/collections.js';
import { isSameRelease, type PackageSet } from '../../baseline/package-set.js';
import type { Uses } from '../../config/context.js';
import type { Inspection } from '../../environment/inspection.js';
import { withScratchFolder } from '../../io/scratch-folder.js';
import type { Project } from '../../project/project.js';
import { installerFor } from '../../resolver/project-installer.js';

export interface InstallContext extends Uses<'variables' | 'projectFolder'> {
  readonly project: Project;
  readonly inspection: Inspection;
}

/** Installs only what differs. */
export function installPackages(context: InstallContext, wanted: PackageSet): Promise<void> {
  const { snapshot, environment } = context.inspection;
  const { packages } = snapshot;
  const changed = Object.entries(wanted).filter(([name, entry]) => !isSameRelease(packages[name], entry));
  const dropped = Object.keys(packages).filter((name) => !(name in wanted));
  return withScratchFolder(async (folder) => {
    const installer = installerFor(context, context, folder, { preferred: 'uv' });
    await installer.uninstall(environment.executable, dropped);
    await installer.install(environment.executable, dictionary(changed));
  });
}
