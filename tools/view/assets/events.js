// The event list: a page around the slider's moment, or the matches of a search.

import { gather } from "./api.js";
import { byId, centre, inputById, link, make, press, table, tell } from "./dom.js";
import { grouped, timesOf } from "./format.js";
import {
  NO_CASE,
  follow,
  go,
  journal,
  place,
  seek,
  seq,
  showOrder,
  symbol,
  watch,
} from "./place.js";

/** @import { Page, Row } from "./api.js" */

const PAGE = 120;

/**
 * A page, with the cursors at its ends. `lastSeq` is where the journal ended then.
 * @typedef {{filter: string, rows: Row[], from: string, to: string, isFirst: boolean,
 *   isLast: boolean, lastSeq: number}} Shown
 */

/** @type {Shown | undefined} */
let shown;
/** Counts loads, so that a slow one gives way to the next. */
let loads = 0;

const filter = () => ({ symbol: place.all ? undefined : symbol(), q: place.q });
/** What the user asks of the list, which the growth of a live journal does not change. */
const wishes = () => JSON.stringify([filter(), !place.q && place.seq]);

/** @param {Row} row */
function choose(row) {
  const trade = row.trade_id ? { ...NO_CASE, trade: row.trade_id } : {};
  const isListed = row.symbol && row.type !== "rejected";
  seek(row.seq, { ...trade, symbol: isListed ? row.symbol : symbol() });
  if (row.participant && row.id) showOrder(row);
}

/**
 * @param {Row} row
 * @param {string} time
 */
function draw(row, time) {
  const line = make(
    "tr.step",
    make("td.number.faint", grouped(row.seq)),
    make("td.faint", time),
    make(`td.${row.type}`, row.type.replaceAll("_", " ")),
    Boolean(place.all) && make("td", row.symbol),
    make("td.wide", row.details),
  );
  line.title = `${row.local}\n${row.details}`;
  line.tabIndex = 0;
  line.onclick = () => choose(row);
  line.onkeydown = ({ key }) => key === "Enter" && choose(row);
  return line;
}

/** Lights the moment's events, dims the later ones, and keeps the boundary in sight. */
function markMoment(/** @type {boolean} */ mayScroll) {
  const [pane, rows] = [byId("events"), shown?.rows ?? []];
  const lines = [...pane.querySelectorAll("tr")].slice(1);
  lines.forEach((line, at) => {
    line.classList.toggle("current", rows[at].seq === seq());
    line.classList.toggle("future", !place.q && rows[at].seq > seq());
  });
  const latest = lines[rows.findLastIndex((it) => it.seq <= seq())];
  const top = (latest?.offsetTop ?? 0) - pane.scrollTop;
  if (mayScroll && latest && (top < 40 || top > pane.clientHeight - 60)) centre(pane, latest);
}

/** @param {Shown} page */
function show(page) {
  shown = page;
  const heads = [" Command", "Time", "Event", ...(place.all ? ["Symbol"] : []), "Details"];
  const timeOf = timesOf(page.rows);
  byId("events").replaceChildren(
    table(
      heads,
      page.rows.map((row) => draw(row, timeOf(row))),
    ),
  );
  byId("earlier").toggleAttribute("disabled", page.isFirst);
  byId("later").toggleAttribute("disabled", page.isLast);
  const note = page.rows.length > 0 ? [] : nothingFound(page.isFirst && page.isLast);
  byId("events-note").replaceChildren(...note);
  markMoment(false);
}

/**
 * The events on both sides of `cursor`, unless the user asks for others before they are found.
 * @param {string} cursor
 * @param {number} before
 * @param {number} after
 * @returns {Promise<Shown | undefined>}
 */
async function read(cursor, before, after) {
  const [turn, query, lastSeq, wish] = [++loads, filter(), journal.last_seq, wishes()];
  let isAbandoned = false;
  const goesOn = (/** @type {Page} */ { next, events }) => {
    byId("events-note").textContent =
      `Searching at command ${grouped(parseInt(next, 10))}: ${events.length} found…`;
    isAbandoned = turn !== loads || wish !== wishes();
    return !isAbandoned;
  };
  const side = (/** @type {number} */ limit, /** @type {boolean} */ backward) => {
    const none = { events: [], next: cursor, is_last: backward && cursor === "1" };
    return limit > 0 ? gather({ ...query, cursor, backward }, limit, goesOn) : none;
  };
  const [earlier, later] = [await side(before, true), await side(after, false)];
  if (isAbandoned || turn !== loads) return undefined;
  return {
    filter: JSON.stringify(query),
    rows: [...earlier.events, ...later.events],
    from: earlier.next,
    to: later.next,
    isFirst: earlier.is_last,
    isLast: later.is_last,
    lastSeq,
  };
}

/** @param {boolean} isWhole Whether all of the journal was searched. */
function nothingFound(isWhole) {
  if (!isWhole) return ["No more events this way."];
  const wider =
    place.all || journal.symbols < 2 ? [] : [link("Try all symbols.", () => go({ all: true }))];
  return [`No event matches. The journal holds ${journal.holds}. `, ...wider];
}

/**
 * Adds what a live journal has gained to its last page, so that a search is not begun again.
 * @param {Shown} page
 */
async function extend(page) {
  const more = await read(page.to, 0, PAGE);
  if (more)
    show({ ...more, from: page.from, isFirst: page.isFirst, rows: [...page.rows, ...more.rows] });
}

/** @param {Shown} page Whether it is still the right one to show. */
function serves({ from, to, isFirst, isLast, rows }) {
  if (place.q) return true;
  const holdsMoment =
    (isFirst || parseInt(from, 10) < seq()) && (isLast || seq() < parseInt(to, 10));
  return holdsMoment && rows.length < 2 * PAGE;
}

async function keepUp() {
  if (shown?.filter !== JSON.stringify(filter())) {
    shown = undefined;
    byId("events").replaceChildren();
  }
  if (shown?.isLast && shown.lastSeq !== journal.last_seq) {
    if (shown.rows.length < 2 * PAGE) await extend(shown);
    else show({ ...shown, isLast: false });
  }
  if (!shown || !serves(shown)) {
    const page = await (place.q ? read("1", 0, PAGE) : read(String(seq() + 1), PAGE / 2, PAGE / 2));
    if (page) show(page);
  }
  markMoment(!place.q);
}

/** @param {boolean} backward */
async function turnPage(backward) {
  const page = shown && (await (backward ? read(shown.from, PAGE, 0) : read(shown.to, 0, PAGE)));
  if (!page) return;
  show(page);
  byId("events").scrollTop = backward ? byId("events").scrollHeight : 0;
}

export function startEvents() {
  const search = inputById("search");
  let typing = 0;
  search.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(() => go({ q: search.value.trim() }), 200);
  };
  byId("all").onclick = () => go({ all: !place.all });
  byId("earlier").onclick = () => turnPage(true).catch(tell);
  byId("later").onclick = () => turnPage(false).catch(tell);
  watch(() => {
    press("all", Boolean(place.all));
    if (document.activeElement !== search) search.value = place.q ?? "";
  });
  follow(() => [wishes(), seq(), journal.last_seq], keepUp);
}
