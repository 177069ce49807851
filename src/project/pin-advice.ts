import type { Location, Lock, Project } from './project.js';
import { shellWord } from '../base/text.js';

/** The command with which each lock's tool adds a requirement. */
const ADDERS: readonly (readonly [RegExp, string])[] = [
  [/uv\.lock$/, 'uv add'],
  [/poetry\.lock$/, 'poetry add'],
  [/pdm\.lock$/, 'pdm add'],
  [/Pipfile\.lock$/, 'pipenv install'],
  [/pixi\.lock$/, 'pixi add --pypi'],
];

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
  const adder = ADDERS.find(([file]) => file.test(mainLock(project)?.file ?? ''))?.[1];
  return advise(project, name, version, 'pip', adder);
}

/** The same for one of conda's packages, which only a project with conda's kind of manifest can declare. */
export function condaPinAdvice(project: Project, name: string, version: string): string {
  const ofConda: Project = {
    ...project,
    manifests: project.manifests.filter(({ declarations }) => declarations.some(({ conda }) => conda)),
    locks: project.locks.filter(({ pins }) => pins.some(({ conda }) => conda)),
  };
  const adder = mainLock(ofConda)?.file.endsWith('pixi.lock') ? 'pixi add' : undefined;
  return advise(ofConda, name, version, 'conda', adder);
}

const mainLock = ({ locks }: Project): Lock | undefined => locks.find(({ main }) => main);

function advise(project: Project, name: string, version: string, installer: 'pip' | 'conda', adder?: string): string {
  const pin = `${name}==${version}`;
  const lock = mainLock(project);
  const pins = lock?.pins.filter((item) => item.name === name) ?? [];
  if (lock && pins.length && pins.every((item) => item.version === version))
    return `Run \`${lock.sync}\`: \`${lock.file}\` pins \`${pin}\`.`;
  if (adder) return `Run \`${adder} ${shellWord(pin)}\`.`;
  const declared = declarationOf(project, name)?.file;
  const file =
    declared ??
    lock?.inputs?.[0] ??
    project.manifests.find(({ main, declarations }) => main && declarations.length)?.file;
  if (!file) return `Run \`${installer} install ${shellWord(pin)}\`.`;
  const list = installer === 'pip' && /\.ya?ml$/.test(file) ? ' the `pip` list of' : '';
  return `${declared ? `Require \`${pin}\` in` : `Add \`${pin}\` to${list}`} \`${file}\`${lock ? ` and run \`${lock.relock}\`` : ''}.`;
}
