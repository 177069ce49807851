import { shellQuote } from '../base/text.js';
import { splitRequirement } from '../packaging/requirement.js';
import { managerNamed } from './manager-table.js';
import { isRequirementsFile } from './managers/pip/requirements-names.js';
import { type Location, type Lock, MAIN_GROUP, type Project } from './project.js';

/** Where the project declares a package, if it does. conda's manifests know it as `condaName`. */
export function declarationOf(
  { manifests }: Project,
  name: string | undefined,
  condaName = name,
): Location | undefined {
  const mainFirst = manifests.toSorted((a, b) => Number(b.main) - Number(a.main));
  const found = mainFirst
    .flatMap(({ declarations }) => declarations)
    .find((item) => item.name === (item.conda ? condaName : name));
  return found && { ...found.location };
}

/** How to hold a package at a version, in the terms of the project's own installer. */
export function pinAdvice(project: Project, name: string, version: string): string {
  // A tool's command for adding would move a requirement of the tests into the main group.
  const isInOtherGroup = project.manifests.some(({ declarations }) =>
    declarations.some((item) => item.name === name && item.group !== MAIN_GROUP),
  );
  return advise(project, name, `${name}==${version}`, 'pip', isInOtherGroup ? undefined : mainLock(project)?.add);
}

/** How to add a range for a package that the project does not declare. `beside` is the requirement that brings it. */
export function additionAdvice(project: Project, pin: string, beside?: { name: string; file: string }): string {
  if (!beside || /\.ya?ml$/.test(beside.file)) return advise(project, splitRequirement(pin)?.name ?? '', pin, 'pip');
  const lock = project.locks.find(({ inputs }) => inputs?.includes(beside.file)) ?? mainLock(project);
  const place = isRequirementsFile(beside.file) ? '' : `, beside ${beside.name}${lock ? ',' : ''}`;
  return `Add \`${pin}\` to \`${beside.file}\`${place}${lock ? ` and run \`${lock.relock}\`` : ''}.`;
}

/** How to hold one of conda's packages at a version, which only a project with conda's kind of manifest can declare. */
export function condaPinAdvice(project: Project, name: string, version: string): string {
  const ofConda: Project = {
    ...project,
    manifests: project.manifests.filter(({ declarations }) => declarations.some(({ conda }) => conda)),
    locks: project.locks.filter(({ pins }) => pins.some(({ conda }) => conda)),
  };
  return advise(ofConda, name, `${name}==${version}`, 'conda', mainLock(ofConda)?.addConda);
}

const mainLock = ({ locks }: Project): Lock | undefined => locks.find(({ main }) => main);

function advise(project: Project, name: string, pin: string, installer: 'pip' | 'conda', addCommand?: string): string {
  const lock = mainLock(project);
  const pins = lock?.pins.filter((item) => item.name === name) ?? [];
  if (lock && pins.length && pins.every((item) => pin === `${name}==${item.version ?? ''}`)) {
    return `Run \`${lock.sync}\`: \`${lock.file}\` pins \`${pin}\`.`;
  }
  if (addCommand) return `Run \`${addCommand} ${shellQuote(pin)}\`.`;
  const declared = declarationOf(project, name)?.file;
  const file =
    declared ??
    lock?.inputs?.[0] ??
    project.manifests.find(({ main, declarations }) => main && declarations.length)?.file ??
    project.manifests.find(({ main, gaps }) => main && gaps.length)?.file;
  if (!file) return `Run \`${installer} install ${shellQuote(pin)}\`.`;
  const list = installer === 'pip' && /\.ya?ml$/.test(file) ? ' the `pip` list of' : '';
  return `${declared ? `Require \`${pin}\` in` : `Add \`${pin}\` to${list}`} \`${file}\`${lock ? ` and run \`${lock.relock}\`` : ''}.`;
}

/** How to hold a build dependency back. `usesUv` tells whether uv made the environment. */
export function buildConstraintAdvice(project: Project, pin: string, usesUv: boolean): string {
  const ofManager = managerNamed(mainLock(project)?.manager)?.buildConstraintAdvice;
  if (ofManager) return ofManager(pin);
  const oldPip = usesUv ? '' : ' Before pip 25.3, name the file in `PIP_CONSTRAINT` instead.';
  return `Put \`${pin}\` into \`build-constraints.txt\`, and install with \`--build-constraint build-constraints.txt\`.${oldPip}`;
}
