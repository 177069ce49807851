import { textLayer } from '../config/layers.js';
import { optionsIn } from '../config/options.js';
import { describeError, UserError } from '../model/errors.js';
import { didYouMean } from '../model/nearest.js';
import { check } from '../workflows/check.js';
import { commentOn } from '../workflows/comment.js';
import { openSession, type Session } from '../workflows/session.js';
import { MODES, type Outputs } from './interface.js';
import { present } from './present.js';
import { command, input, runnerLog, setOutputs } from './runner.js';

const HANDLERS: Record<(typeof MODES)[number], (session: Session) => Promise<Outputs>> = {
  async check(session) {
    const { upstream, cache, issue } = session.settings;
    const checked = await (upstream && cache
      ? (await import('./cache.js')).withCarriedCache(session, check)
      : check(session));
    const silenced = session.settings.comment === 'never' && input('comment');
    const { report, commentUrl } = silenced ? { report: checked } : await commentOn(session, checked, 'drift');
    const issueUrl = issue
      ? await (await import('../workflows/tracking-issue.js')).trackInIssue(session, report)
      : undefined;
    return {
      ...(await present(report)),
      'cache-hit': report.upstream?.cacheHit ?? false,
      'comment-url': commentUrl ?? issueUrl ?? '',
    };
  },

  async update(session) {
    const { acceptLive, describeAcceptance } = await import('../workflows/accept.js');
    const acceptance = await acceptLive(session);
    describeAcceptance(acceptance).forEach(session.log.note);
    // The report tells what is left once drift is accepted. The step passes anyway, so that the baseline is committed.
    const report = await check({ ...session, settings: { ...session.settings, 'fail-on': 'never' } });
    return { ...(await present(report)), 'baseline-updated': acceptance.updated };
  },
};

async function main(): Promise<number> {
  const typed = input('mode')?.trim() ?? '';
  const mode = typed ? MODES.find((name) => name === typed) : 'check';
  if (!mode) throw new UserError(`The input mode cannot be "${typed}". ${didYouMean(typed, MODES)}`);
  const inputs = textLayer(
    Object.fromEntries(optionsIn('input').map((name) => [name, input(name)])),
    (name) => `the input ${name}`,
  );
  const cwd = process.env.GITHUB_WORKSPACE ?? process.cwd();
  const session = await openSession(inputs, { cwd, variables: { ...process.env }, now: new Date(), log: runnerLog });
  const outputs = await HANDLERS[mode](session);
  setOutputs({ 'baseline-updated': false, 'cache-hit': false, ...outputs });
  return outputs.passed ? 0 : 1;
}

main().then(
  (code) => (process.exitCode = code),
  (error: unknown) => {
    command('error', describeError(error), { title: 'PyGuard could not check' });
    setOutputs({ passed: false });
    process.exitCode = 2;
  },
);
