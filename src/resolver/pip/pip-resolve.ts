import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dictionary } from '../../base/collections.js';
import { tryJson } from '../../io/json.js';
import { runProcess } from '../../io/process.js';
import { normalizeName } from '../../packaging/name.js';
import { at, tables, text } from '../../project/lenient.js';
import { failedResolution } from '../failed-resolution.js';
import type { Resolver } from '../installer.js';
import type { ResolveRequest } from '../resolve-request.js';
import type { Resolution } from '../upstream-facts.js';

export async function resolveWithPip(
  { installer, python }: Resolver,
  request: ResolveRequest,
  folder: string,
  flags: readonly string[],
): Promise<Resolution> {
  writeFileSync(join(folder, 'requirements.txt'), request.requirements.join('\n'));
  const args = [
    '--dry-run',
    '--ignore-installed',
    '--report',
    'report.json',
    '--progress-bar',
    'off',
    '--requirement',
    'requirements.txt',
    ...flags,
  ];
  const variables = { ...installer.variables, PIP_BREAK_SYSTEM_PACKAGES: '1' };
  const result = await runProcess([...installer.command('install', python), ...args], {
    ...installer,
    variables,
    cwd: folder,
  });
  if (result.status !== 0) {
    const conflict = /The conflict is caused by:[^]*?(?=To fix this|$)/.exec(result.stdout)?.[0] ?? '';
    const errors = result.stderr.match(/^ERROR: (?!ResolutionImpossible).*/gm) ?? [result.stderr];
    return failedResolution(
      'pip',
      { ...result, stderr: [...errors, conflict].join('\n') },
      /conflict|No matching distribution|requires a different Python/,
    );
  }
  const planned = tables(at(tryJson(readFileSync(join(folder, 'report.json'), 'utf8')), 'install'));
  return {
    kind: 'resolved',
    versions: dictionary(
      planned.map(({ metadata }) => [
        normalizeName(text(at(metadata, 'name')) ?? ''),
        text(at(metadata, 'version')) ?? '',
      ]),
    ),
  };
}
