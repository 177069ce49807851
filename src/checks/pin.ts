import type { Location, Project } from '../model/project.js';
import { shellWord } from '../model/text.js';

/** The command with which each lock's tool adds a requirement. */
const ADDERS: readonly (readonly [RegExp, string])[] = [
  [/uv\.lock$/, 'uv add'],
  [/poetry\.lock$/, 'poetry add'],
  [/pdm\.lock$/, 'pdm add'],
  [/Pipfile\.lock$/, 'pipenv install'],
  [/pixi\.lock$/, 'pixi add --pypi'],
];

/** Where the project declares a package, if it does. */
export function declarationOf({ manifests }: Project, name: string | undefined): Location | undefined {
  const mainFirst = manifests.toSorted((a, b) => Number(b.main) - Number(a.main));
  const found = mainFirst.flatMap(({ declarations }) => declarations).find((item) => item.name === name);
  return found && { ...found.location };
}

/** How to hold a package at a version, in the terms of the project's own installer. */
export function pinAdvice(project: Project, name: string, version: string): string {
  const pin = `${name}==${version}`;
  const lock = project.locks.find(({ main }) => main);
  const pins = lock?.pins.filter((item) => item.name === name) ?? [];
  if (lock && pins.length && pins.every((item) => item.version === version))
    return `Run \`${lock.sync}\`: \`${lock.file}\` pins \`${pin}\`.`;
  const adder = ADDERS.find(([file]) => file.test(lock?.file ?? ''))?.[1];
  if (adder) return `Run \`${adder} ${shellWord(pin)}\`.`;
  const declared = declarationOf(project, name)?.file;
  const file =
    declared ??
    lock?.inputs?.[0] ??
    project.manifests.find(({ main, declarations }) => main && declarations.length)?.file;
  if (!file) return `Run \`pip install ${shellWord(pin)}\`.`;
  return `${declared ? `Require \`${pin}\` in` : `Add \`${pin}\` to`} \`${file}\`${lock ? ` and run \`${lock.relock}\`` : ''}.`;
}
