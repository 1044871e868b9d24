// Finding what lies in a range of time without visiting the rest.

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * How many items at the start of a list are before some point.
 * @template Item
 * @param {ArrayLike<Item>} items
 * @param {(item: Item) => boolean} isBefore
 */
export function countBefore(items, isBefore) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * @template {{time: number}} Item
 * @param {Item[]} items in order of time
 * @param {number} from
 * @param {number} until
 */
export function between(items, from, until) {
  return items.slice(
    countBefore(items, (item) => item.time < from),
    countBefore(items, (item) => item.time <= until),
  );
}

/** @template {{start: number, end: number}} Item */
export class Intervals {
  /** @param {Item[]} items */
  constructor(items) {
    this.items = items.sort((one, other) => one.start - other.start);
    let latest = -Infinity;
    /** The latest end among the items up to each. */
    this.latestEnds = Float64Array.from(items, (item) => (latest = Math.max(latest, item.end)));
  }

  /**
   * @param {number} from
   * @param {number} until
   */
  overlapping(from, until) {
    const first = countBefore(this.latestEnds, (end) => end < from);
    const past = countBefore(this.items, (item) => item.start <= until);
    return this.items.slice(first, past).filter((item) => item.end >= from);
  }
}
