import { compareSnapshots } from '../checks/drift.js';
import { worstFirst } from '../checks/policy.js';
import { loosenedSettings } from '../config/loosened.js';
import type { Settings } from '../config/options.js';
import { parseBaseline } from '../environment/baseline.js';
import { decodeText } from '../io/decode.js';
import { readText } from '../io/files.js';
import { retrying } from '../io/http.js';
import { isInside, relativePath } from '../io/paths.js';
import type { Review } from '../model/report.js';
import { baselinePath } from './baseline-file.js';
import type { Session } from './session.js';

/** What a pull request accepts or loosens, or undefined when it does neither. It never changes the verdict. */
export async function reviewChanges(
  session: Session,
  readBase: (path: string) => Promise<Buffer | undefined>,
): Promise<(Review & { baseSettings: Settings }) | undefined> {
  const read = async (file: string): Promise<string | undefined> => {
    if (!isInside(session.repository, file)) return readText(file);
    const path = relativePath(session.repository, file);
    const bytes = await retrying(() => readBase(path));
    return bytes && decodeText(bytes, path);
  };
  const ownFile = baselinePath(session, session.settings);
  const [{ settings: baseSettings }, sameFile] = await Promise.all([session.configure(read), read(ownFile)]);
  const baseFile = baselinePath(session, baseSettings);
  const [before, after] = [baseFile === ownFile ? sameFile : await read(baseFile), readText(ownFile)];

  const portable = (settings: Settings): Settings => ({
    ...settings,
    baseline: settings.baseline && relativePath(session.project, settings.baseline),
    python: settings.python && relativePath(session.project, settings.python),
  });
  const loosened = loosenedSettings(portable(baseSettings), portable(session.settings));
  if (before !== undefined && after === undefined) loosened.push('the baseline is removed');
  const rules = { calendarVersions: baseSettings['calendar-versions'] };
  const accepted =
    before === undefined || after === undefined || before === after
      ? []
      : compareSnapshots(
          parseBaseline(before, 'the base branch'),
          parseBaseline(after, ownFile),
          rules,
        ).findings.toSorted(worstFirst);
  return accepted.length || loosened.length ? { accepted, loosened, baseSettings } : undefined;
}
