// Numbers and times as text. Prices stay text throughout, and are floats only to be drawn.

/** @param {import("./api.js").Count} count */
export const grouped = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

/**
 * @param {import("./api.js").Count} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} price */
export const decimalsOf = (price) => Math.max(2, price.split(".")[1]?.length ?? 0);

/** @param {string} price */
export function padded(price, decimals = 2) {
  const [whole, fraction = ""] = price.split(".");
  return `${whole}.${fraction.padEnd(decimals, "0")}`;
}

/** @param {string} price */
export const priceNanos = (price) => BigInt(padded(price, 9).replace(".", ""));

/**
 * @param {string} high
 * @param {string} low
 */
export function difference(high, low) {
  const nanos = priceNanos(high) - priceNanos(low);
  const digits = String(nanos < 0n ? -nanos : nanos).padStart(10, "0");
  const fraction = digits.slice(-9).replace(/0+$/, "");
  return padded(`${nanos < 0n ? "-" : ""}${digits.slice(0, -9)}.${fraction}`);
}

/**
 * How to write the times of `rows`: to the millisecond, and with the day if they are on several.
 * @param {{local: string}[]} rows Oldest first.
 * @returns {(row: {local: string}) => string}
 */
export function timesOf(rows) {
  const isOneDay = rows[0]?.local.slice(0, 10) === rows.at(-1)?.local.slice(0, 10);
  return ({ local }) => local.slice(isOneDay ? 11 : 5, 23);
}

/** Times in the venue's zone, as seconds since one midnight: few enough for a float to keep nanoseconds. */
export class Clock {
  /**
   * @param {string} zone
   * @param {string} nanos A time on the day that is counted from.
   */
  constructor(zone, nanos) {
    this.format = formatIn(zone);
    const second = Number(BigInt(nanos) / 1_000_000_000n);
    const [hours, minutes, seconds] = this.format
      .format(second * 1000)
      .slice(11)
      .split(":")
      .map(Number);
    this.midnight = second - hours * 3600 - minutes * 60 - seconds;
  }

  /** @param {string} nanos */
  seconds(nanos) {
    return Number(BigInt(nanos) - BigInt(this.midnight) * 1_000_000_000n) / 1e9;
  }

  /**
   * @param {number} seconds
   * @param {number} decimals
   * @returns {string[]} The date and the time of day.
   */
  read(seconds, decimals) {
    const whole = Math.floor(Number(seconds.toFixed(decimals)));
    const [date, time] = this.format.format((this.midnight + whole) * 1000).split(" ");
    return [
      date,
      time +
        Math.abs(seconds - whole)
          .toFixed(decimals)
          .slice(1),
    ];
  }
}

/**
 * Swedish writes dates as ISO 8601 does.
 * @param {string} timeZone
 * @returns {Intl.DateTimeFormat}
 */
function formatIn(timeZone) {
  try {
    return new Intl.DateTimeFormat("sv-SE", { timeZone, dateStyle: "short", timeStyle: "medium" });
  } catch {
    // The browser's zone data may be older than the journal.
    return formatIn("UTC");
  }
}
