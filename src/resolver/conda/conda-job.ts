// How the job has made a conda environment: with which program, from which channels, and asking for what.
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { groupBy, unique } from '../../base/collections.js';
import type { Variables } from '../../base/runtime.js';
import { readIfFile } from '../../io/files.js';
import { tryJson } from '../../io/json.js';
import { findPrograms, isFile } from '../../io/paths.js';
import { channelNameOf, parseMatchSpec } from '../../packaging/conda.js';
import { at, text } from '../../project/lenient.js';
import { pixiTables } from '../../project/managers/pixi/pixi-manifest.js';
import type { ProjectFiles } from '../../project/project-files.js';
import type { Project } from '../../project/project.js';
import { openConda, openMicromamba } from './conda-cli.js';
import type { CondaRecord } from './conda-record.js';
import type { CondaTool, CondaToolSetup } from './conda-tool.js';
import { openPixi } from './pixi-cli.js';

export interface CondaProgram {
  readonly name: 'micromamba' | 'conda' | 'pixi';
  readonly path: string;
}

const historyOf = (prefix: string): string => readIfFile(join(prefix, 'conda-meta', 'history'));

/** The program that has made an environment, or else another that can stand in for it. */
export function findCondaProgram(prefix: string, variables: Variables): CondaProgram | undefined {
  const { MAMBA_EXE, CONDA_EXE, CONDA, PIXI_EXE } = variables;
  const find = (name: CondaProgram['name'], ...named: (string | undefined)[]): CondaProgram | undefined => {
    const path = [...named, ...findPrograms(name, variables)].find((file) => file && isFile(file));
    return path ? { name, path } : undefined;
  };
  // An environment in `envs` has conda two folders above it.
  const roots = [CONDA, dirname(dirname(prefix)), prefix].map((root) => root && join(root, 'bin', 'conda'));
  const [micromamba, conda] = [find('micromamba', MAMBA_EXE), find('conda', CONDA_EXE, ...roots)];
  const pixi = find('pixi', PIXI_EXE);
  if (isFile(join(prefix, 'conda-meta', 'pixi'))) return pixi ?? micromamba ?? conda;
  const isMadeByConda = /^# cmd: \S*\bconda(?:-env)? /m.test(historyOf(prefix));
  return (isMadeByConda ? conda : undefined) ?? micromamba ?? conda ?? pixi;
}

/** What the job's commands have asked for, by name. It has what they add to the manifest too. */
export function requestedSpecs(prefix: string): Map<string, string> {
  const specs = new Map<string, string>();
  for (const [, verb, list = ''] of historyOf(prefix).matchAll(/^# (update|remove) specs: (.*)/gm)) {
    const listed = [...list.matchAll(/(["'])(.+?)\1(?=, |\])/g)].map(([, , spec = '']) => spec);
    // A command line can narrow what its file asks for, so a bare name must not come last.
    for (const spec of listed.sort((a, b) => a.length - b.length)) {
      const name = spec.includes('://') ? undefined : parseMatchSpec(spec)?.name;
      if (name && verb === 'update') specs.set(name, spec);
      else if (name) specs.delete(name);
    }
  }
  return specs;
}

/** The channels that the packages have come from, in the manifest's order, and then the manifest's other ones. */
export function channelsOf({ manifests }: Project, installed: readonly CondaRecord[]): string[] {
  const declared = unique(manifests.flatMap(({ channels = [] }) => channels)).filter((name) => name !== 'nodefaults');
  const byUrl = groupBy(installed, ({ url }) => url.replace(/(?:\/[^/]*){2}$/, ''));
  const used = [...byUrl].sort(([, a], [, b]) => b.length - a.length).flatMap(([url]) => url || []);
  const nameOf = (channel: string): string | undefined =>
    channel.includes('://') ? channelNameOf(`${channel.replace(/\/$/, '')}/noarch/file`) : channel;
  const inOrder = declared.flatMap((channel) => {
    const same = used.filter((url) => nameOf(url) === nameOf(channel));
    // `defaults` stands for the channels that are in use already, or for none that is needed.
    return same.length || channel === 'defaults' ? same : channel;
  });
  return unique([...inOrder, ...used]);
}

export function openCondaTool(
  { name, path }: CondaProgram,
  given: Omit<CondaToolSetup, 'program'>,
  { prefix, files }: { readonly prefix: string; readonly files: ProjectFiles },
): CondaTool {
  const setup = { ...given, program: path };
  mkdirSync(setup.folder, { recursive: true });
  if (name !== 'pixi') return name === 'conda' ? openConda(setup) : openMicromamba(setup);
  const manifest = text(at(tryJson(readIfFile(join(prefix, 'conda-meta', 'pixi'))), 'manifest_path'));
  if (!manifest) return openPixi(setup, {}, '');
  return openPixi(setup, pixiTables(manifest, files), readIfFile(join(dirname(manifest), '.pixi', 'config.toml')));
}
