import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { isPackageChange } from '../drift/causes.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import { type ImportFailure, judgeImports } from './judge-imports.js';
import { importNames } from '../../environment/import-names.js';
import { portableText } from '../../environment/places.js';
import { runScript } from '../../environment/target.js';
import { withoutSecrets } from '../../environment/variables.js';
import { describeFailure } from '../../io/process.js';
import { withScratchFolder } from '../../io/scratch-folder.js';
import { combine, type Finding, type Outcome } from '../../report/finding.js';
import { clip, redactUrls } from '../../base/text.js';
import type { Inspection } from '../../environment/inspection.js';
import type { Session } from '../../commands/session.js';

const skip = (reason: string): Partial<Outcome> => ({ skipped: [{ section: 'health', reason }] });

/** Imports each changed package and those that depend on it, each in a process of its own. */
export async function smokeTest(
  session: Session,
  { target, environment, snapshot }: Inspection,
  drift: readonly Finding[] | undefined,
): Promise<Partial<Outcome>> {
  if (!drift) return skip('Smoke imports need a baseline, to know what changed.');
  if (target.remote)
    return skip('Smoke imports do not run on another machine, where its secrets could not be kept from them.');
  const changes = drift.filter(isPackageChange);
  const dependencies = new Dependencies(snapshot.packages);
  const affected = dependencies.withDependents(changes.map(({ subject }) => subject));
  const modules = await importNames(target, environment, affected);
  const facts = { changes, dependencies, modulesOf: (name: string) => modules.get(name) ?? [] };
  const variables = withoutSecrets(session.variables, session.settings.variables);

  return withScratchFolder(async (cwd) => {
    const installed = affected.filter((name) => name in snapshot.packages);
    const outcomes = await pLimit(availableParallelism()).map(installed, async (name) => {
      const wanted = facts.modulesOf(name).filter((module) => !/(?:^|\.)_/.test(module));
      if (!wanted.length) return {};
      session.log.progress(`Importing ${name}`);
      const result = await runScript(
        { ...target, variables, cwd },
        new URL('../../environment/python/smoke.py', import.meta.url),
        { modules: wanted },
        ['-B'],
      );
      if (result.failure?.kind === 'timed-out')
        return skip(`The import of ${name} ${result.failure.description}. Raise the timeout setting.`);
      const crash = { module: wanted.join(', '), error: `a crash: Python ${describeFailure(result, 1)}`, involved: [] };
      const failures = (result.answer as ImportFailure[] | undefined) ?? [crash];
      const places = { ...session, prefix: environment.prefix, home: environment.home };
      const portable = (error: string): string =>
        clip(portableText(redactUrls(error.replace(/ \((?:\/|\w:\\)[^()]*\)$/, '')), places).replaceAll('`', "'"), 300);
      return judgeImports(
        name,
        failures.map((failure) => ({ ...failure, error: portable(failure.error) })),
        facts,
      );
    });
    session.log.progress('');
    return combine(outcomes);
  });
}
