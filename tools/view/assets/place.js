// What is being looked at. It lives in the URL's hash, so a link shows someone else the same.

import { encode } from "./api.js";
import { tell } from "./dom.js";

/**
 * @typedef {"symbol" | "seq" | "from" | "to" | "axis" | "q" | "all" | "live" | "theme" | "trade"
 *   | "order" | "participant" | "id"} Field
 * @typedef {Partial<Record<Field, string | number | boolean>>} Change
 */

/** Nothing is being explained. */
export const NO_CASE = { trade: "", order: "", participant: "", id: "" };
export const NO_ZOOM = { from: "", to: "" };

/** @param {string} hash */
const decode = (hash) => Object.fromEntries(new URLSearchParams(hash));

/** @type {Partial<Record<Field, string>>} */
export let place = decode(location.hash.slice(1));

/** @type {import("./api.js").Journal} */
export let journal;

/** @type {(() => void)[]} */
const watchers = [];
const notify = () => watchers.forEach((watcher) => watcher());
let pendingWrite = 0;

export const symbol = () => place.symbol ?? journal.symbol;
export const seq = () => Number(place.seq ?? journal.last_seq);

/** @param {import("./api.js").Journal} latest */
export function setJournal(latest) {
  journal = latest;
  notify();
}

/**
 * @param {Change} change An empty value drops its field.
 */
export function go(change) {
  // The default symbol may change as the journal grows, and a link must not.
  const hash = encode({ symbol: symbol(), ...place, ...change });
  place = decode(hash);
  tell();
  notify();
  // Browsers limit how often the URL may change, and the slider is faster than that.
  clearTimeout(pendingWrite);
  pendingWrite = setTimeout(() => history.replaceState(null, "", `#${hash}`), 150);
}

/**
 * Moves to the command `target`, leaving any zoomed range that does not hold it.
 * @param {number} target
 * @param {Change} change
 */
export function seek(target, change = {}) {
  const at = Math.max(0, Math.min(target, journal.last_seq));
  const isOutside = at < Number(place.from) || at > Number(place.to);
  go({ ...(isOutside && NO_ZOOM), ...change, seq: at });
}

/** @param {Partial<import("./api.js").Order>} order A rejected one has no number. */
export function showOrder({ order_number, participant, id }) {
  go({ ...NO_CASE, ...(order_number ? { order: order_number } : { participant, id }) });
}

/** @param {() => void} watcher */
export function watch(watcher) {
  watchers.push(watcher);
}

/**
 * Runs `load` whenever `inputs` change, one run at a time, so a dragged slider queues no requests.
 * @param {() => unknown[]} inputs
 * @param {(isWanted: () => boolean) => Promise<void>} load
 */
export function follow(inputs, load) {
  const key = () => JSON.stringify(inputs());
  let [loaded, isLoading] = ["", false];
  watch(async () => {
    if (isLoading) return;
    isLoading = true;
    while (loaded !== key()) {
      const wanted = key();
      loaded = wanted;
      await load(() => key() === wanted).catch((error) => key() === wanted && tell(error));
    }
    isLoading = false;
  });
}

addEventListener("hashchange", () => {
  clearTimeout(pendingWrite);
  place = decode(location.hash.slice(1));
  tell();
  if (journal) notify();
});
