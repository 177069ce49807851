import { compareSnapshots, type Comparable } from '../checks/drift.js';
import { parsePipFreeze, parsePipList } from '../environment/listings.js';
import { requireText } from '../io/files.js';
import { shown } from '../io/paths.js';
import type { Report } from '../model/report.js';
import { conclude } from './conclude.js';
import { parseSaved } from './saved-files.js';
import type { Session } from './session.js';

interface Side {
  readonly content: Comparable;
  readonly sourcesUnknown?: boolean;
}

export function diffFiles(session: Session, oldFile: string, newFile: string): Report {
  const [before, after] = [readSide(oldFile), readSide(newFile)];
  const rules = {
    calendarVersions: session.settings['calendar-versions'],
    sourcesUnknown: before.sourcesUnknown ?? after.sourcesUnknown,
  };
  return conclude(session, compareSnapshots(before.content, after.content, rules));
}

function readSide(file: string): Side {
  const [text, name] = [requireText(file), shown(file)];
  if (/^\s*\[\s*[{\]]/.test(text)) return { content: { packages: parsePipList(text, name) }, sourcesUnknown: true };
  if (/^\s*\{/.test(text) || file.endsWith('.json')) return { content: parseSaved(text, name).snapshot };
  return { content: { packages: parsePipFreeze(text, name) } };
}
