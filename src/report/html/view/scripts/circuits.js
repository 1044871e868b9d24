// A ring's walks at each time, which change as stations switch in and out and as the monitor moves.

import { countBefore } from "./search.js";

/** @import { Network } from "./scene.js" */

/**
 * `kinks` are the positions whose walks are not as long as the page draws them.
 * @typedef {{offsets: number[], reach: number, kinks: number[]}} Circuit
 */

export class Circuits {
  /** @type {Map<number, Circuit>} by the number of changes before each */ #known = new Map();

  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    this.changes = network.changes.sort(([one], [other]) => one - other);
    this.#known.set(0, { offsets: network.offsets, reach: network.reach, kinks: [] });
  }

  /** @param {number} time */
  at(time) {
    const count = countBefore(this.changes, ([when]) => when <= time);
    const circuit = this.#known.get(count) ?? this.#after(count);
    this.#known.set(count, circuit);
    return circuit;
  }

  /**
   * @param {number} count
   * @returns {Circuit}
   */
  #after(count) {
    const { offsets, reach } = this.network;
    const drawn = offsets.map((offset, position) => (offsets[position + 1] ?? reach) - offset);
    const walks = [...drawn];
    for (const [, position, walk] of this.changes.slice(0, count)) walks[position] = walk;
    let lap = 0;
    return {
      offsets: walks.map((walk) => (lap += walk) - walk),
      reach: lap,
      kinks: [...walks.keys()].filter((position) => walks[position] !== drawn[position]),
    };
  }
}
