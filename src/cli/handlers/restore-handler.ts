import { fails } from '../../report/finding.js';
import { applyPlan, planRestore, stepsOf } from '../../commands/restore.js';
import type { Handler } from '../handler.js';
import { emitLines } from '../output.js';

export const handleRestore: Handler = async (session, args) => {
  const plan = await planRestore(session);
  const steps = stepsOf(plan, session.project);
  const applies = args.flags.apply ?? false;
  emitLines(steps, args);
  const { beyond } = applies && steps.length ? await applyPlan(session, plan) : plan;
  const ending =
    steps.length && !applies
      ? 'Nothing was changed. Add --apply to carry this out.'
      : beyond.length
        ? 'The rest is as in the baseline.'
        : 'The environment matches its baseline.';
  emitLines([...beyond.map(({ message }) => `Restore cannot undo this: ${message}`), ending], args);
  return applies && beyond.some((item) => fails(item, session.settings['fail-on'])) ? 1 : 0;
};
