// Searches that ask a slow question as few times as they can.

/** The first index from `low` to `high` at which a condition holds, given that it holds at `high` and from then on. */
export async function firstIndex(
  low: number,
  high: number,
  holds: (index: number) => Promise<boolean>,
): Promise<number> {
  let [first, last] = [low, high];
  while (first < last) {
    const middle = (first + last) >> 1;
    if (await holds(middle)) last = middle;
    else first = middle + 1;
  }
  return last;
}

/** A small part of `items` that is still enough, given that all of them are. Earlier items are preferred. */
export async function fewestNeeded<T>(
  items: readonly T[],
  isEnough: (some: readonly T[]) => Promise<boolean>,
): Promise<T[]> {
  const needed: T[] = [];
  let rest = items;
  while (rest.length && !(needed.length && (await isEnough(needed)))) {
    const last = await firstIndex(0, rest.length - 1, (index) => isEnough([...needed, ...rest.slice(0, index + 1)]));
    needed.push(...rest.slice(last, last + 1));
    rest = rest.slice(0, last);
  }
  return needed;
}

/** Offers all items together, and after a refusal each half. `accept` is told those taken so far too. */
export async function takeMost<T>(
  items: readonly T[],
  accept: (taken: readonly T[], offered: readonly T[]) => Promise<boolean>,
): Promise<T[]> {
  const taken: T[] = [];
  async function offer(some: readonly T[]): Promise<void> {
    if (await accept(taken, some)) taken.push(...some);
    else if (some.length > 1) {
      await offer(some.slice(0, some.length >> 1));
      await offer(some.slice(some.length >> 1));
    }
  }
  await offer(items);
  return taken;
}
