// The controls that move through the journal: the slider, the keys, the symbol and "go to".

import { ask, gather } from "./api.js";
import { byId, inputById, press, tell } from "./dom.js";
import { NO_CASE, NO_ZOOM, follow, go, journal, place, seek, seq, symbol, watch } from "./place.js";

/**
 * Moves to the symbol's nearest event or trade in one direction.
 * @param {boolean} backward
 * @param {boolean} trades
 */
async function stepToEvent(backward, trades) {
  const from = place;
  const query = { symbol: symbol(), trades, backward, cursor: backward ? seq() : seq() + 1 };
  const [found] = (await gather(query, 1, () => place === from)).events;
  if (place !== from) return;
  if (found) seek(found.seq, trades ? { ...NO_CASE, trade: found.trade_id } : {});
  else tell(`${symbol()} has no ${backward ? "earlier" : "later"} ${trades ? "trade" : "event"}.`);
}

/** @param {string} text A command's number, a time, `trade N`, `order N` or `order P/ID`. */
async function goTo(text) {
  const trade = /^trade\s*#?(\d+)$/i.exec(text)?.[1];
  const [, order, participant, id] = /^order\s+(?:#?(\d+)|(.+?)\/(.+))$/i.exec(text) ?? [];
  if (trade) {
    const { trade: found } = await ask("trade", { id: trade });
    seek(found.seq, { ...NO_CASE, trade, symbol: found.symbol });
  } else if (order || id) {
    const [first] = (await ask("order", { number: order, participant, id })).rows;
    seek(first.seq, { ...NO_CASE, order, participant, id, symbol: first.symbol ?? symbol() });
  } else if (text) {
    const near = Math.min(seq(), journal.last_seq) || undefined;
    seek((await ask("locate", { at: text.replace(/^#|,(?=\d{3}\b)/g, ""), near })).seq);
  }
}

function toggleLive() {
  go(place.live ? { live: false, seq: seq() } : { live: true, seq: "", ...NO_ZOOM });
}

/** @type {Record<string, (isShifted: boolean) => unknown>} */
const KEYS = {
  arrowleft: (isShifted) => (isShifted ? stepToEvent(true, false) : seek(seq() - 1)),
  arrowright: (isShifted) => (isShifted ? stepToEvent(false, false) : seek(seq() + 1)),
  p: () => stepToEvent(true, true),
  n: () => stepToEvent(false, true),
  home: () => seek(1),
  end: () => go({ seq: "", ...NO_ZOOM }),
  g: () => inputById("go").select(),
  s: () => inputById("symbol").focus(),
  "/": () => inputById("search").select(),
  l: toggleLive,
  escape: () => go(NO_CASE),
};

/** @param {string} key */
function act(key, isShifted = false) {
  Promise.resolve(KEYS[key](isShifted)).catch(tell);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { target } = event;
  // Choosing a suggestion sends a keydown that has no key.
  const key = event.key?.toLowerCase();
  if (target instanceof HTMLInputElement && target.type !== "range") {
    if (key === "escape") target.blur();
  } else if (Object.hasOwn(KEYS, key) && !(event.ctrlKey || event.metaKey || event.altKey)) {
    event.preventDefault();
    act(key, event.shiftKey);
  }
}

function startSymbolPicker() {
  const input = inputById("symbol");
  const suggest = async () => {
    const q = input.value;
    /** @type {{symbols: string[]}} */
    const { symbols } = await ask("symbols", { q });
    if (q === input.value)
      byId("symbols").replaceChildren(...symbols.map((it) => new Option(it, it)));
  };
  const show = () => {
    input.value = symbol() ?? "";
    input.placeholder = symbol() ?? "Symbol";
  };
  input.oninput = () => suggest().catch(tell);
  input.onfocus = () => {
    // A browser suggests only what matches the text, so all are offered only while it is empty.
    input.value = "";
    suggest().catch(tell);
  };
  input.onblur = show;
  input.onchange = () => {
    if (input.value) go({ symbol: input.value });
    input.blur();
  };
  follow(
    () => [symbol()],
    async () => show(),
  );
}

export function startNavigation() {
  const [slider, goBox] = [inputById("slider"), inputById("go")];
  const buttons = {
    back: "arrowleft",
    forward: "arrowright",
    "trade-back": "p",
    "trade-forward": "n",
    live: "l",
  };
  for (const [id, key] of Object.entries(buttons)) byId(id).onclick = () => act(key);
  addEventListener("keydown", onKey);
  slider.oninput = () => seek(slider.valueAsNumber);
  goBox.onkeydown = ({ key }) => {
    if (key !== "Enter") return;
    goTo(goBox.value.trim()).then(() => {
      goBox.value = "";
      goBox.blur();
    }, tell);
  };
  startSymbolPicker();
  watch(() => {
    slider.min = place.from ?? "0";
    slider.max = place.to ?? String(journal.last_seq);
    slider.value = String(seq());
    press("live", Boolean(place.live));
  });
}
