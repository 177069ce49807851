import { type PullNumber } from '../ci/build.js';
import { type Commit } from '../project/git.js';

/** What the job has checked out of a pull request. */
export type Checkout =
  /** The pull request merged onto a commit of its base branch. All that differs from that commit was changed by the pull request. */
  | { readonly kind: 'merge'; readonly onto: string }
  /** Its branch as it is, which has nothing of what the base branch gained since it began. */
  | { readonly kind: 'branch' }
  | { readonly kind: 'unknown' };

/**
 * `commits` are the last ones of the checkout, since a step may have added its own. The pull request's head can be a
 * merge too, and its parents must never be taken for the base: that would hide what the branch did before.
 */
export function identifyCheckout(
  commits: readonly Commit[],
  { head, merge }: Pick<PullNumber, 'head' | 'merge'>,
): Checkout {
  for (const { id, parents } of commits) {
    if (id === head) return { kind: 'branch' };
    // GitHub and GitLab merge the branch into the base, and Jenkins merges the base into the branch.
    const [onto] = parents.filter((parent) => parent !== head);
    const isMerge = parents.length === 2 && (id === merge || parents.some((parent) => parent === head));
    if (isMerge && onto) return { kind: 'merge', onto };
  }
  return { kind: 'unknown' };
}
