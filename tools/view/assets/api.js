// Questions to the server, and the shapes of its answers.

/**
 * @typedef {number | string} Count A whole number, as text if a float could not hold it.
 * @typedef {{name: string, holds: string, last_seq: number, last_trade: number, head_hash: string,
 *   timezone: string, symbols: number, symbol?: string, notices: string[]}} Journal
 * @typedef {{participant: string, id: string, order_number?: Count}} Order
 * @typedef {Order & {qty: Count, reserve: Count, tif: string, capacity: string}} Queued
 * @typedef {{price: string, qty: Count, orders: number, queue: Queued[]}} Level
 * @typedef {{seq: number, nanos: string, local: string, command?: string, phase?: string,
 *   halted?: string, last_price?: string, indication?: {price: string, qty: Count},
 *   bids: Level[], asks: Level[], odd_bids?: Level[], odd_asks?: Level[],
 *   depth: {bids: Level[], asks: Level[]}, unshown_count: number,
 *   unshown: (Order & {side: string, qty: Count, price?: string, stop_price?: string})[]}} Book
 * @typedef {{seq: number, nanos: string}} Point
 * @typedef {Point & {id: number, price: string, qty: Count, aggressor: string | null}} Mark
 * @typedef {Point & {bids: [string, Count][], asks: [string, Count][], trades: Mark[],
 *   trade_count: number, volume: Count}} Column
 * @typedef {{origin: Point, columns: Column[],
 *   halts: {from: Point, to: Point | null, reason: string}[]}} Chart
 * @typedef {{axis: string, through: number, is_complete: boolean, chart: Chart | null}} Series
 * @typedef {Partial<Order> & {seq: number, type: string, local: string, details: string,
 *   symbol?: string, trade_id?: number}} Row
 * @typedef {{events: Row[], next: string, is_last: boolean}} Page
 * @typedef {Record<string, string | number | boolean | undefined>} Query
 */

/**
 * Parses JSON, keeping as text each whole number that is too long for a float.
 * @param {string} json
 */
export function parseExactly(json) {
  const quote = (/** @type {string} */ token) => (token.startsWith('"') ? token : `"${token}"`);
  return JSON.parse(json.replace(/"(?:[^"\\]|\\.)*"|-?\d{16,}/g, quote));
}

/**
 * @param {Query} query
 * @returns {string} Its fields that have a value, as they go in a URL.
 */
export function encode(query) {
  const given = Object.entries(query).filter(
    ([, it]) => it !== undefined && it !== "" && it !== false,
  );
  return String(new URLSearchParams(given.map(([field, value]) => [field, String(value)])));
}

/**
 * @param {string} route
 * @param {Query} query
 * @returns {Promise<any>} The answer. A refusal is thrown, in the server's words.
 */
export async function ask(route, query = {}) {
  const response = await fetch(`api/${route}?${encode(query)}`).catch(() => {
    throw new Error("the server does not answer; is tapebook still running?");
  });
  if (response.ok) return parseExactly(await response.text());
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.error ?? `the server answered ${response.status}`);
}

/**
 * Reads pages of events until there are `limit`, the journal ends or `goesOn` says no.
 * @param {Query} query
 * @param {number} limit
 * @param {(sofar: Page) => boolean} goesOn
 * @returns {Promise<Page>}
 */
export async function gather(query, limit, goesOn) {
  /** @type {Page} */
  let all = { events: [], next: String(query.cursor), is_last: false };
  do {
    /** @type {Page} */
    const page = await ask("events", {
      ...query,
      cursor: all.next,
      limit: limit - all.events.length,
    });
    const events = query.backward
      ? [...page.events, ...all.events]
      : [...all.events, ...page.events];
    all = { ...page, events };
  } while (!all.is_last && all.events.length < limit && goesOn(all));
  return all;
}
