// The file through which the daily run tells the jobs on its branch what to do, and remembers what it has seen.
import * as v from 'valibot';
import { type Dictionary, dictionary, dictionarySchema } from '../base/collections.js';
import { tryJson } from '../io/json.js';
import { compareVersionTexts } from '../packaging/version.js';

const NEWEST_BRANCH = 'pyguard/newest';
/** From the root of the repository. It is on no other branch, and in the folder that the project's checks pass over. */
export const PLAN_FILE = '.pyguard/newest.plan';

const planSchema = v.object({
  /** The versions at which each leg keeps its culprits, by the leg's name and then by `heldKey`. */
  held: v.optional(dictionarySchema(dictionarySchema(v.string())), {}),
  /** The requirements under which the lock is refreshed. */
  pins: v.optional(v.array(v.string()), []),
  /** Once a run has ended well: the packages that it had, and a digest of their releases and of the project's set-up. */
  seen: v.optional(v.object({ packages: v.array(v.string()), digest: v.string() })),
});

export type NewestPlan = Readonly<v.InferOutput<typeof planSchema>>;

export const EMPTY_PLAN: NewestPlan = { held: {}, pins: [] };

/** A release branch gets one of its own. */
export function newestBranchFor(base: string): string {
  return ['main', 'master'].includes(base) ? NEWEST_BRANCH : `${NEWEST_BRANCH}-${base.replaceAll('/', '-')}`;
}

export function isNewestBranch(branch = ''): boolean {
  return branch === NEWEST_BRANCH || branch.startsWith(`${NEWEST_BRANCH}-`);
}

export function parsePlan(text = ''): NewestPlan {
  const parsed = v.safeParse(planSchema, tryJson(text));
  return parsed.success ? parsed.output : EMPTY_PLAN;
}

/** A leg that was cancelled at another one's failure has not spoken yet, and gets the lowest of the others' versions. */
export function heldFor({ held }: NewestPlan, leg: string): Dictionary<string> {
  const all = Object.values(held).flatMap((versions) => Object.entries(versions));
  return held[leg] ?? dictionary(all.sort(([, a], [, b]) => compareVersionTexts(b, a)));
}

/** What is held: a package of the project, of a tool, or of conda. */
interface HeldSubject {
  readonly name: string;
  readonly tool?: string;
  readonly conda?: boolean;
  readonly build?: string;
}

export function heldKey({ name, tool, conda, build = '' }: HeldSubject): string {
  if (conda) return `${name}:conda:${build}`;
  return tool ? `${name}:tool:${tool}` : name;
}

export function parseHeldKey(key: string): HeldSubject {
  const [name = '', kind, detail] = key.split(':');
  return kind === 'conda' ? { name, conda: true, build: detail || undefined } : { name, tool: detail };
}
