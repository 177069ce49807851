import { dictionary, unique } from '../base/collections.js';
import { channelNameOf } from '../packaging/conda.js';
import { normalizeName } from '../packaging/name.js';
import { readDistributions } from './distributions.js';
import type { Environment } from './environment.js';
import { markersOf, platformOf, pythonOf } from './platform.js';
import type { RawFacts } from './probe.js';

export function environmentFromFacts(facts: RawFacts): Environment {
  const { executable, prefix, home, venv, hooks, isBaseGone = false, strayScripts = [] } = facts;
  return {
    python: pythonOf(facts),
    platform: platformOf(facts),
    markers: markersOf(facts),
    executable,
    prefix,
    home,
    venv,
    hooks,
    isBaseGone,
    strayScripts,
    glibcVersion: facts.system.glibc?.replace(/^\D+/, ''),
    condaPackages: dictionary(facts.conda.map(condaPackage)),
    siteFolders: facts.path.filter(({ kind }) => kind === 'site').map(({ path }) => path),
    pathAdditions: facts.path.filter(({ kind }) => kind === 'added'),
    ...readDistributions(facts.distributions),
  };
}

function condaPackage({ name, owns, url }: RawFacts['conda'][number]): [string, Environment['condaPackages'][string]] {
  const parts = name.split('-');
  const provides = unique(owns.map((folder) => normalizeName(folder.replace(/-\d.*/, ''))));
  return [
    parts.slice(0, -2).join('-'),
    {
      version: parts.at(-2) ?? '',
      build: parts.at(-1),
      channel: url ? channelNameOf(url) : undefined,
      provides: provides.length ? provides : undefined,
    },
  ];
}
