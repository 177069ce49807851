import { applyPlan, describePlan, planRestore } from '../../commands/restore.js';
import { failsBuild } from '../../report/finding.js';
import type { Handler } from '../handler.js';
import { writeLines } from '../output.js';

export const handleRestore: Handler = async (session, args) => {
  const plan = await planRestore(session);
  const steps = describePlan(plan, session.projectFolder);
  const applies = args.flags.apply ?? false;
  writeLines(steps, args);

  const { notRestorable } = applies && steps.length ? await applyPlan(session, plan) : plan;
  const result = notRestorable.length ? 'The rest is as in the baseline.' : 'The environment matches its baseline.';
  const lastLine = steps.length && !applies ? 'Nothing was changed. Add --apply to make these changes.' : result;
  writeLines([...notRestorable.map(({ message }) => `Restore cannot undo this: ${message}`), lastLine], args);
  return applies && notRestorable.some((item) => failsBuild(item, session.settings['fail-on'])) ? 1 : 0;
};
