// pixi works on workspaces, so each question is a small workspace of its own.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import type { Table } from '../../base/collections.js';
import { oneLine, truncate } from '../../base/text.js';
import { readIfFile } from '../../io/files.js';
import { tryJson } from '../../io/json.js';
import { type ProcessResult, runProcess } from '../../io/process.js';
import { escapeRegExp } from '../../io/syntax.js';
import { parseYaml } from '../../io/yaml.js';
import { at, items, table, tables } from '../../project/lenient.js';
import { toRecord } from '../../project/managers/pixi/pixi-record.js';
import { pixiRequirements } from '../../project/managers/pixi/pixi-update.js';
import { toCondaRecord } from './conda-record.js';
import { type CondaTool, type CondaToolSetup, toolFailure, withoutTokens } from './conda-tool.js';

/** The settings of the user's workspace that decide what its solver may choose. */
const SOLVER_SETTINGS = ['channel-priority', 'exclude-newer', 'solve-strategy'];

/** `ofProject` has pixi's tables of the user's manifest, and `settings` the text of the workspace's `config.toml`. */
export function openPixi(setup: CondaToolSetup, ofProject: Table, settings: string): CondaTool {
  const { program, folder, channels, subdir } = setup;
  const given = Object.entries(table(ofProject.workspace ?? ofProject.project));
  const features = [ofProject, ...Object.values(table(ofProject.feature))];
  const manifest = {
    workspace: {
      ...Object.fromEntries(given.filter(([key]) => SOLVER_SETTINGS.includes(key))),
      ...{ name: 'trial', channels, platforms: [subdir] },
    },
    'system-requirements': Object.fromEntries(
      features.flatMap((feature) => Object.entries(table(at(feature, 'system-requirements')))),
    ),
  };

  function writeWorkspace(name: string, more: Table): string {
    const path = join(folder, name);
    mkdirSync(join(path, '.pixi'), { recursive: true });
    writeFileSync(
      join(path, '.pixi', 'config.toml'),
      `detached-environments = false\n${settings.replace(/^detached-environments.*/m, '')}`,
    );
    writeFileSync(join(path, 'pixi.toml'), stringify({ ...manifest, ...more }));
    rmSync(join(path, 'pixi.lock'), { force: true });
    return path;
  }

  function run(cwd: string, ...words: string[]): Promise<ProcessResult> {
    const options = setup.options();
    const variables = { ...options.variables, PIXI_LOCKED: undefined, PIXI_FROZEN: undefined, NO_COLOR: '1' };
    return runProcess([program, ...words, '--manifest-path', join(cwd, 'pixi.toml')], { ...options, variables, cwd });
  }

  return {
    prefix: join(folder, 'trial', '.pixi', 'envs', 'default'),

    async list(names) {
      const pattern = `^(${names.map(escapeRegExp).join('|')})$`;
      const result = await run(writeWorkspace('search', {}), 'search', '--json', '--platform', subdir, pattern);
      if (/no packages found|not found/i.test(result.stderr) && !/http|status/i.test(result.stderr)) return [];
      if (result.status !== 0) throw toolFailure('pixi', result);
      return Object.values(table(tryJson(result.stdout)))
        .flatMap(items)
        .map(toCondaRecord);
    },

    async solve({ specs, constraints }) {
      const limits = constraints.length ? { constraints: pixiRequirements(constraints) } : {};
      const workspace = writeWorkspace('solve', { dependencies: pixiRequirements(specs), ...limits });
      const result = await run(workspace, 'lock');
      if (result.stderr.includes('Cannot solve')) {
        const reason = result.stderr.slice(result.stderr.indexOf('Cannot solve')).replace(/[│├└─╰▶]/g, '');
        return { conflict: truncate(withoutTokens(oneLine(reason)), 500) };
      }
      if (result.status !== 0) throw toolFailure('pixi', result);
      const lock = parseYaml(readIfFile(join(workspace, 'pixi.lock')), 'pixi.lock', { scalarsAsText: true });
      const records = tables(at(lock, 'packages')).map(toRecord);
      return { builds: records.map(({ pin: { name, version = '' }, build = '' }) => ({ name, version, build })) };
    },

    async change(_, to) {
      const workspace = writeWorkspace('trial', {});
      const environment = {
        channels: channels.map((url) => ({ url })),
        packages: { [subdir]: to.map(({ url }) => ({ conda: url })) },
      };
      const packages = to.map(({ url, sha256, md5, depends, noarch }) => ({
        conda: url,
        sha256,
        md5,
        depends,
        noarch,
      }));
      writeFileSync(
        join(workspace, 'pixi.lock'),
        JSON.stringify({ version: 6, environments: { default: environment }, packages }),
      );
      const result = await run(workspace, 'install', '--frozen');
      if (result.status !== 0) throw toolFailure('pixi', result);
    },
  };
}
