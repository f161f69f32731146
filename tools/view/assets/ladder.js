// The book at the slider's moment, with the queue at each price.

import { byId, centre, link, make, table } from "./dom.js";
import { decimalsOf, difference, grouped, padded, priceNanos } from "./format.js";
import { place, showOrder, watch } from "./place.js";

/** @import { Book, Level, Queued } from "./api.js" */

/** The most orders that are drawn at one price. */
const QUEUE = 60;

/** @param {Queued} order */
function chip(order) {
  const { participant, id, qty, reserve, tif, capacity, order_number } = order;
  const button = link(grouped(qty), () => showOrder(order), reserve ? "button.reserve" : "button");
  const more = reserve ? `, ${grouped(reserve)} in reserve` : "";
  button.title = `${participant}/${id}: ${grouped(qty)} shown${more}, ${tif}, ${capacity}`;
  button.dataset.order = String(order_number);
  return button;
}

/**
 * @param {Level} level
 * @param {string} side
 * @param {{decimals: number, most: number}} scale
 */
function rung({ price, qty, queue }, side, { decimals, most }) {
  const size = make(`td.number.size.${side}`, grouped(qty));
  size.style.setProperty("--share", `${(100 * Number(qty)) / most}%`);
  const rest = queue.length > QUEUE && `+${grouped(queue.length - QUEUE)}`;
  const chips = make("div.queue", ...queue.slice(0, QUEUE).map(chip), rest);
  return make("tr", make(`td.number.${side}`, padded(price, decimals)), size, make("td", chips));
}

/** @param {Book} book */
function middle({ bids: [bid], asks: [ask], last_price, indication }) {
  const parts = [
    bid && ask && `Spread ${difference(ask.price, bid.price)}`,
    !bid && !ask && "The displayed book is empty",
    last_price && `Last ${padded(last_price)}`,
    indication && `Would cross ${grouped(indication.qty)} @ ${padded(indication.price)}`,
  ];
  const cell = make("td", parts.filter(Boolean).join(" · "));
  cell.setAttribute("colspan", "3");
  return make("tr.spread", cell);
}

/** @param {Book} book */
function unshown({ unshown: orders, unshown_count }) {
  const rows = orders.map((it) => {
    const stop = it.stop_price ? `, stop ${padded(it.stop_price)}` : "";
    return make(
      "tr",
      make(
        `td.${it.side}`,
        `${it.side} ${grouped(it.qty)}${it.price ? ` @ ${padded(it.price)}` : ""}${stop}`,
      ),
      make(
        "td.wide",
        link(`${it.participant}/${it.id}`, () => showOrder(it)),
      ),
    );
  });
  const count = unshown_count > rows.length ? `: ${rows.length} of ${grouped(unshown_count)}` : "";
  return rows.length > 0 ? [make("h3", `Not displayed${count}`), make("table", ...rows)] : [];
}

/** @param {Level[]} levels */
const highestFirst = (levels) =>
  levels.sort((one, other) => Number(priceNanos(other.price) - priceNanos(one.price)));

/** @param {Book} [book] */
export function showLadder(book) {
  const [pane, phase] = [byId("ladder"), byId("phase")];
  phase.className = book?.halted ? "clipped halt" : "clipped faint";
  phase.textContent = book
    ? [book.phase ?? "not yet listed", book.halted].filter(Boolean).join(": ")
    : "";
  if (!book) {
    pane.replaceChildren();
    return;
  }
  const asks = highestFirst([...book.asks, ...(book.odd_asks ?? [])]);
  const bids = highestFirst([...book.bids, ...(book.odd_bids ?? [])]);
  const scale = {
    decimals: Math.max(...[...asks, ...bids].map((it) => decimalsOf(it.price))),
    most: Math.max(1, ...[...asks, ...bids].map((it) => Number(it.qty))),
  };
  const spread = middle(book);
  const rows = [
    ...asks.map((it) => rung(it, "ask", scale)),
    spread,
    ...bids.map((it) => rung(it, "bid", scale)),
  ];
  pane.replaceChildren(table([" Price", " Size", "Queue, from the front"], rows), ...unshown(book));
  centre(pane, spread);
  markChosen();
}

function markChosen() {
  for (const button of byId("ladder").querySelectorAll("button")) {
    button.classList.toggle("chosen", Boolean(place.order) && button.dataset.order === place.order);
  }
}

export function startLadder() {
  watch(markChosen);
}
