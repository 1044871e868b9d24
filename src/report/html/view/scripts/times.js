// Times as text. The viewer counts picoseconds from the window's start, its origin.

const TIME_UNITS = ["ps", "ns", "µs", "ms", "s"];

/**
 * The power of ten of the largest unit that is no longer than so many picoseconds.
 * @param {number} ps
 */
export const unitPower = (ps) => Math.min(12, 3 * Math.floor(Math.log10(Math.max(1, ps)) / 3));

/**
 * Exact, but cut off after so many decimals.
 * @param {bigint} ps
 * @param {number} power of ten of the unit
 * @param {number} decimals
 */
export function fixedTime(ps, power, decimals) {
  const digits = (ps < 0n ? -ps : ps).toString().padStart(power + 1, "0");
  const point = digits.length - power;
  const whole = digits.slice(0, point).replace(/\B(?=(\d{3})+$)/g, ",");
  const part = decimals > 0 ? `.${digits.slice(point, point + decimals)}` : "";
  return `${ps < 0n ? "−" : ""}${whole}${part} ${TIME_UNITS[power / 3]}`;
}

/** @param {bigint} ps */
export function exactTime(ps) {
  const power = ps === 0n ? 12 : unitPower(Math.abs(Number(ps)));
  return fixedTime(ps, power, power)
    .replace(/(\.\d*?)0+ /, "$1 ")
    .replace(". ", " ");
}

/**
 * A length of time to so many significant digits.
 * @param {number} ps
 */
export const roundedTime = (ps, digits = 6) => exactTime(BigInt(Math.round(Number(ps.toPrecision(digits)))));

/** Writes all of a window's instants alike, so that they line up. */
export class Clock {
  /**
   * @param {bigint} origin
   * @param {number[]} times
   * @param {boolean} hasCable microseconds suit a LAN, and seconds a model of queues alone
   */
  constructor(origin, times, hasCable) {
    this.origin = origin;
    this.power = hasCable ? 6 : 12;
    const suffices = (/** @type {number} */ decimals) => {
      const step = 10 ** (this.power - decimals);
      return origin % BigInt(step) === 0n && times.every((time) => time % step === 0);
    };
    this.decimals = hasCable ? 3 : ([3, 6].find(suffices) ?? 9);
  }

  /** @param {number} time */
  absolute(time) {
    // Past 2.5 hours a float may fall just short of a round time, which would then be cut to …999.
    return this.origin + BigInt(Math.round(time)) + BigInt(Math.trunc(time * 2 ** -53));
  }

  /** @param {number} time */
  text(time) {
    return fixedTime(this.absolute(time), this.power, this.decimals);
  }
}
