import type { Environment } from '../model/environment.js';
import { readDistributions } from './distributions.js';
import { markersOf, platformOf, pythonOf } from './platform.js';
import type { RawFacts } from './probe.js';

export function interpret(facts: RawFacts): Environment {
  const { executable, prefix, home, venv, hooks } = facts;
  return {
    python: pythonOf(facts),
    platform: platformOf(facts),
    markers: markersOf(facts),
    executable,
    prefix,
    home,
    venv,
    hooks,
    additions: facts.path.filter(({ kind }) => kind === 'added'),
    ...readDistributions(facts.distributions),
  };
}
