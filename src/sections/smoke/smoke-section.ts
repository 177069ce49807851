import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { unique } from '../../base/collections.js';
import { truncate } from '../../base/text.js';
import { redactUrls } from '../../base/urls.js';
import { Dependencies } from '../../baseline/dependency-graph.js';
import { importNames } from '../../environment/import-names.js';
import { portableText } from '../../environment/places.js';
import { findImports } from '../../environment/project-imports.js';
import { runScript } from '../../environment/target.js';
import { withoutSecrets } from '../../environment/variables.js';
import { describeFailure } from '../../io/process.js';
import { withScratchFolder } from '../../io/scratch-folder.js';
import { FORMER_MODULES, isWithin } from '../../packaging/module.js';
import { combineOutcomes, isPackageChange } from '../../report/finding.js';
import { includesSection } from '../../report/rule.js';
import { SMOKE_RULES } from '../../report/rules/smoke-rules.js';
import { type Given, type Section, type SectionResult, skipSection } from '../section.js';
import { pluginModules } from './collect-plugin-modules.js';
import { type ImportFailure, judgeImports } from './judge-imports.js';

export const smokeSection: Section = {
  rules: SMOKE_RULES,
  needs: 'environment',
  isSlow: true,
  isEnabled: (settings) => settings.smoke && includesSection(settings, 'health'),
  run: smokeTest,
};

type SmokeContext = Given<
  'inspection' | 'baseline' | 'earlierFindings' | 'projectFolder' | 'repositoryFolder' | 'variables' | 'log',
  'variables'
>;

const skip = (reason: string): SectionResult => skipSection('health', reason);

/**
 * Imports each changed package and those that depend on it, each in a process of its own: the top-level modules, the
 * plugins, and what the project imports from them.
 */
async function smokeTest(context: SmokeContext): Promise<SectionResult> {
  const { target, environment, snapshot } = context.inspection;
  if (!context.baseline) return skip('Smoke imports need a baseline, to know what changed.');
  if (target.remote) {
    return skip('Smoke imports do not run on another machine, where its secrets could not be kept from them.');
  }
  const changes = context.earlierFindings.filter(isPackageChange);
  const dependencies = new Dependencies(snapshot.packages);
  const affected = dependencies.withDependents(changes.map(({ subject }) => subject));
  const modules = await importNames(target, environment, affected);
  const modulesOf = (name: string): string[] => modules.get(name) ?? [];
  const everModulesOf = (name: string): string[] => [...modulesOf(name), ...(FORMER_MODULES[name] ?? [])];
  const imports = await findImports(target, context.projectFolder, { modules: affected.flatMap(everModulesOf) });
  const importedByProject = unique(imports.flatMap(({ module, guarded }) => (guarded ? [] : module)));
  const facts = { changes, dependencies, modulesOf, importedByProject };
  const toImport = (name: string): string[] => {
    const distribution = environment.distributions.get(name);
    const isInside = (module: string): boolean => everModulesOf(name).some((own) => isWithin(module, own));
    return unique([
      ...modulesOf(name).filter((module) => !/(?:^|\.)_/.test(module)),
      ...(distribution ? pluginModules(distribution, environment) : []),
      // The project's imports of itself would run nearly all of its code.
      ...(snapshot.packages[name]?.own ? [] : importedByProject.filter(isInside)),
    ]);
  };
  const variables = withoutSecrets(context.variables, context.settings.variables);

  return withScratchFolder(async (cwd) => {
    const installed = affected.filter((name) => name in snapshot.packages);
    const outcomes = await pLimit(availableParallelism()).map(installed, async (name) => {
      const wanted = toImport(name);
      if (!wanted.length) return {};
      context.log.progress(`Importing ${name}`);
      const result = await runScript(
        { ...target, variables, cwd },
        new URL('../../environment/python/smoke.py', import.meta.url),
        { modules: wanted },
        ['-B'],
      );
      if (result.failure?.kind === 'timed-out') {
        return skip(`The import of ${name} ${result.failure.description}. Raise the timeout setting.`);
      }
      const crash = { module: wanted[0] ?? name, error: `a crash: Python ${describeFailure(result, 1)}`, involved: [] };
      const failures = (result.answer as ImportFailure[] | undefined) ?? [crash];
      const places = { ...context, prefix: environment.prefix, home: environment.home };
      const portable = (error: string): string =>
        truncate(
          portableText(redactUrls(error.replace(/ \((?:\/|\w:\\)[^()]*\)$/, '')), places).replaceAll('`', "'"),
          300,
        );
      return judgeImports(
        name,
        failures.map((failure) => ({ ...failure, error: portable(failure.error) })),
        facts,
      );
    });
    context.log.progress('');
    return combineOutcomes(outcomes);
  });
}
