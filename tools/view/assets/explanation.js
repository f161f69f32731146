// Why a trade happened, and what became of an order. docs/forensics.md has the fields.

import { ask } from "./api.js";
import { abridged, byId, link, make, table } from "./dom.js";
import { counted, grouped, padded, timesOf } from "./format.js";
import { NO_CASE, follow, go, place, seek, showOrder, symbol } from "./place.js";

/** @import { Count, Order, Row } from "./api.js" */

/**
 * @typedef {{state: string, open: Count, price: string, orders_ahead: number, qty_ahead: Count,
 *   qty_better: Count}} Standing
 * @typedef {Order & {side: string, price?: string, open: Count, got: Count, why_nothing?: string}} Rival
 * @typedef {{trade: Record<string, string>, local: string, subject: string, resting: Rival[],
 *   steps: string[], rows: Row[], reported?: object, busted?: {seq: number}}} Story
 * @typedef {Order & {date: string, dates?: string[], event_count: number,
 *   events: {standing?: Standing}[], rows: Row[]}} Life
 */

/** @param {Order} order */
const orderLink = (order) => link(`${order.participant}/${order.id}`, () => showOrder(order));

/** @param {{seq: number | string, symbol?: string}} event */
function commandLink(event) {
  return link(grouped(event.seq), () =>
    seek(Number(event.seq), { symbol: event.symbol ?? symbol() }),
  );
}

/** @param {Row} row */
function details({ details: words, trade_id }) {
  if (!trade_id) return [words];
  const name = `#${trade_id}`;
  return [link(name, () => go({ ...NO_CASE, trade: trade_id })), words.slice(name.length)];
}

/** @param {Standing} standing */
function inWords({ state, open, price, orders_ahead, qty_ahead, qty_better }) {
  if (state === "gone") return "then off the book";
  if (state === "unshown") return `then ${grouped(open)} open, off the displayed book`;
  const ahead = orders_ahead
    ? `${counted(orders_ahead, "order")} and ${counted(qty_ahead, "share")} ahead`
    : "first in the queue";
  const better = qty_better ? `; ${counted(qty_better, "share")} at better prices` : "";
  return `then ${grouped(open)} open at ${padded(price)}, ${ahead}${better}`;
}

/**
 * @param {Row[]} rows
 * @param {(Standing | undefined)[]} standings
 * @param {number} count
 */
function eventTable(rows, standings = [], count = rows.length) {
  const timeOf = timesOf(rows);
  const draw = (/** @type {Row} */ row, /** @type {number} */ at) => {
    const time = make("td.faint", timeOf(row));
    time.title = row.local;
    const then = standings[at] && make("div.faint", inWords(standings[at]));
    const what = make("td.wide", make(`span.${row.type}`, row.type), " ", ...details(row), then);
    return make("tr", make("td.number", commandLink(row)), time, what);
  };
  return abridged(rows, draw, (drawn) => table([" Command", "Time", "Event"], drawn), count);
}

/** @param {Rival} rival */
function rivalRow(rival) {
  return make(
    "tr",
    make("td", orderLink(rival)),
    make(`td.number.${rival.side}`, rival.price ? padded(rival.price) : "market"),
    make("td.number", grouped(rival.open)),
    make(rival.got ? "td.number.trade" : "td.number.faint", grouped(rival.got)),
    make("td.wide.faint", rival.why_nothing),
  );
}

/** @param {Story} story */
function tellStory({ trade, local, subject, resting, steps, rows, reported, busted }) {
  const party = (/** @type {string} */ side) => {
    const order = {
      participant: trade[`${side}er`],
      id: trade[`${side}_id`],
      order_number: trade[`${side}_order_number`],
    };
    return order.participant ? orderLink(order) : "someone unnamed";
  };
  const section = (/** @type {string} */ title, /** @type {HTMLElement} */ body) =>
    make("div", make("h3", title), body);
  return make(
    "div",
    make(
      "p.headline",
      `Trade ${trade.trade_id}: ${grouped(trade.qty)} ${trade.symbol} @ ${padded(trade.price)}`,
    ),
    make("p", party("buy"), " bought from ", party("sell"), " under ", make("code", trade.rule)),
    make(
      "p.faint",
      "Command ",
      commandLink({ seq: trade.seq, symbol: trade.symbol }),
      ` · ${local}`,
    ),
    busted && make("p.busted", "Busted by command ", commandLink(busted)),
    section(reported ? "What the feed reported" : "The rule", make("p", subject)),
    abridged(
      steps,
      (step) => make("li", step),
      (items) => make("ol", ...items),
    ),
    resting.length > 0 &&
      section(
        "Who was resting",
        abridged(resting, rivalRow, (drawn) =>
          table(["Order", " Price", " Open", " Got", ""], drawn),
        ),
      ),
    rows.length > 1 && section("All the trades that came of it", eventTable(rows)),
  );
}

/** @param {Life} life */
function tellLife({ participant, id, date, dates = [], event_count, events, rows }) {
  const others = dates.length > 1 ? `, the latest of ${dates.length} dates with this id` : "";
  return make(
    "div",
    make("p.headline", `Order ${participant}/${id}`),
    make("p.faint", `Entered on ${date}${others}`),
    make("h3", "Its life"),
    eventTable(
      rows,
      events.map((it) => it.standing),
      event_count,
    ),
  );
}

async function load() {
  const { trade, order, participant, id } = place;
  const [pane, isOpen] = [byId("explanation"), Boolean(trade ?? order ?? id)];
  byId("help").hidden = isOpen;
  pane.hidden = !isOpen;
  byId("close").hidden = !isOpen;
  if (!isOpen) return;
  // Most answers come too soon for a notice to be more than a flicker.
  const slow = setTimeout(
    () => pane.replaceChildren(make("p.faint", "Searching the journal…")),
    150,
  );
  const told = trade
    ? ask("trade", { id: trade }).then(tellStory)
    : ask("order", { number: order, participant, id }).then(tellLife);
  pane.replaceChildren(await told.catch((error) => make("p.alert", error.message)));
  clearTimeout(slow);
  pane.scrollTop = 0;
}

export function startExplanation() {
  byId("close").onclick = () => go(NO_CASE);
  follow(() => [place.trade, place.order, place.participant, place.id], load);
}
