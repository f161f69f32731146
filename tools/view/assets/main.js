// Joins the panels, and keeps the journal's summary and the book up to date.

import { ask } from "./api.js";
import { markMoment, startChart } from "./chart.js";
import { showDepth, startDepth } from "./depth.js";
import { byId, make, tell } from "./dom.js";
import { startEvents } from "./events.js";
import { startExplanation } from "./explanation.js";
import { counted, grouped } from "./format.js";
import { showLadder, startLadder } from "./ladder.js";
import { startNavigation } from "./navigation.js";
import { follow, go, journal, place, seq, setJournal, symbol, watch } from "./place.js";
import { applyTheme, otherTheme } from "./theme.js";

const POLL_MS = 700;

function showJournal() {
  const { name, holds, symbols, last_trade, head_hash } = journal;
  document.title = [symbol(), name, "Tapebook"].filter(Boolean).join(" · ");
  byId("name").textContent = name;
  byId("holds").textContent =
    `${counted(symbols, "symbol")} · ${counted(last_trade, "trade")} · ${holds}`;
  byId("holds").title = `${holds}\nHead hash ${head_hash}`;
}

/** @param {import("./api.js").Book} [book] */
function showBook(book) {
  const moment = book ? [make("b", `Command ${grouped(book.seq)}`), ` · ${book.local}`] : [];
  byId("moment").replaceChildren(...moment);
  const words = book?.command ?? "";
  Object.assign(byId("command"), { textContent: words.replace(/ time=\S+/, ""), title: words });
  showLadder(book);
  showDepth(book);
  markMoment(book);
}

async function loadBook() {
  try {
    showBook(symbol() && (await ask("book", { symbol: symbol(), seq: place.seq ?? seq() })));
  } catch (error) {
    // The last book must not pass for the one that was asked for.
    showBook();
    throw error;
  }
}

async function poll() {
  if (!journal || (place.live && !document.hidden)) {
    try {
      const [isFirst, latest] = [!journal, await ask("journal")];
      if (isFirst) tell(latest.notices.join(" "));
      setJournal(latest);
    } catch (error) {
      tell(error);
    }
  }
  setTimeout(poll, POLL_MS);
}

applyTheme(place.theme);
watch(() => applyTheme(place.theme));
watch(showJournal);
follow(() => [symbol(), seq()], loadBook);
byId("theme").onclick = () => go({ theme: otherTheme() });
byId("message").onclick = () => tell();
startNavigation();
startChart();
startDepth();
startLadder();
startEvents();
startExplanation();
poll();
