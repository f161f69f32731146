// The chart of one symbol over time: loading it, its axes, and what the pointer does on it.

import { ask } from "./api.js";
import { byId, make, press } from "./dom.js";
import { Clock, counted, grouped, padded } from "./format.js";
import { paintDepth, paintHalts, paintTrades, paintVolume, quantile } from "./layers.js";
import { NO_CASE, NO_ZOOM, follow, go, journal, place, seek, symbol, watch } from "./place.js";
import { axisStyle, colour } from "./theme.js";

/** @import { Column, Mark, Point, Series } from "./api.js" */

const DECADES = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const WHOLE_STEPS = DECADES.flatMap((it) => [it, 2 * it, 5 * it]);
const TIME_STEPS = [
  ...WHOLE_STEPS.filter((it) => it >= 100).map((it) => it / 1e9),
  ...[10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200],
  ...WHOLE_STEPS.map((days) => days * 86400),
];
/** How near to a trade the pointer must be, in pixels. */
const REACH = 8;

const [now, ring, tip] = [make("div.now"), make("div.ring"), make("div.tip")];
/** @type {import("uplot")} */
let plot;
/** @type {import("./layers.js").Scene & {clock: Clock, isByTime: boolean} | undefined} */
let scene;
/** @type {Point | undefined} */
let moment;

/** @param {Point} [point] The slider's. */
export function markMoment(point) {
  moment = point;
  placeMarkers();
}

function placeMarkers() {
  const chosen = scene?.columns
    .flatMap((it) => it.trades)
    .find((it) => String(it.id) === place.trade);
  ring.hidden = !chosen;
  now.hidden = !scene || !moment || scene.x(moment) < scene.start || scene.x(moment) > scene.end;
  if (scene && moment) now.style.left = `${plot.valToPos(scene.x(moment), "x")}px`;
  if (scene && chosen) {
    ring.style.left = `${plot.valToPos(scene.x(chosen), "x")}px`;
    ring.style.top = `${plot.valToPos(Number(chosen.price), "y")}px`;
  }
}

/** @param {Series} [series] */
function show(series) {
  scene = undefined;
  if (!series?.chart) {
    plot.setData([[], [], []]);
    return;
  }
  const { chart, axis } = series;
  const [clock, isByTime] = [new Clock(journal.timezone, chart.origin.nanos), axis === "time"];
  const x = (/** @type {Point} */ point) => (isByTime ? clock.seconds(point.nanos) : point.seq);
  const xs = chart.columns.map(x);
  const [first, last] = [x(chart.origin), xs[xs.length - 1]];
  const margin = (last - first) / 100 || 1;
  scene = { ...chart, x, start: first - margin / 2, end: last + margin, clock, isByTime };
  const best = (/** @type {"bids" | "asks"} */ side) => {
    const prices = chart.columns.map((it) => (it[side].length > 0 ? Number(it[side][0][0]) : null));
    return [...prices, prices[prices.length - 1]];
  };
  plot.setData([[...xs, scene.end], best("bids"), best("asks")]);
  press("axis-time", isByTime);
  press("axis-seq", !isByTime);
}

/** @param {Series} series */
function describe({ chart, is_complete, through }) {
  if (!is_complete) return `Reading, at command ${grouped(through)}…`;
  if (!chart) return "Nothing happens to this symbol here";
  const all = chart.columns.reduce((sum, it) => sum + it.trade_count, 0);
  const drawn = chart.columns.reduce((sum, it) => sum + it.trades.length, 0);
  return drawn < all
    ? `${grouped(drawn)} of ${counted(all, "trade")} drawn; drag to zoom`
    : counted(all, "trade");
}

/** @param {() => boolean} isWanted */
async function load(isWanted) {
  const note = byId("chart-note");
  if (!symbol()) {
    note.textContent = "The journal lists no symbol";
    return;
  }
  const query = {
    symbol: symbol(),
    from: place.from,
    to: place.to ?? journal.last_seq,
    axis: place.axis,
  };
  for (let isDone = false; !isDone && isWanted();) {
    /** @type {Series} */
    const series = await ask("series", query).catch((error) => {
      show();
      note.textContent = "";
      throw error;
    });
    const isOneInstant =
      series.chart && series.chart.columns.at(-1)?.nanos === series.chart.origin.nanos;
    if (series.axis === "time" && series.is_complete && isOneInstant) {
      query.axis = "seq";
      continue;
    }
    show(series);
    note.textContent = describe(series);
    isDone = series.is_complete;
  }
}

/** @returns {[number, number]} Every trade, and all but the stray quotes of a thin book. */
function priceRange() {
  const columns = scene?.columns ?? [];
  const quotes = columns
    .flatMap((it) => [...it.bids.slice(0, 1), ...it.asks.slice(0, 1)])
    .map(([price]) => Number(price));
  const prices = columns.flatMap((it) => it.trades.map((trade) => Number(trade.price)));
  if (quotes.length > 0) prices.push(quantile(quotes, 0.01), quantile(quotes, 0.99));
  if (prices.length === 0) return [0, 1];
  const [low, high] = [Math.min(...prices), Math.max(...prices)];
  const height = Math.max(high - low, Math.abs(high) / 2000) || 1;
  return [low - height * 0.3, high + height * 0.2];
}

/** @type {import("uplot").Axis.DynamicValues} */
function labelsOfX(_plot, ticks, _axis, _space, step) {
  if (!scene?.isByTime) return ticks.map(grouped);
  const { clock, start, end } = scene;
  const isOneDay = clock.read(start, 0)[0] === clock.read(end, 0)[0];
  return ticks.map((tick) => {
    const [date, time] = clock.read(tick, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
    const short = step >= 60 ? time.slice(0, 5) : time;
    if (step >= 86400) return date;
    return isOneDay ? short : `${date.slice(5)} ${short}`;
  });
}

/**
 * @param {number} left In pixels.
 * @returns {Column | undefined} The one whose book stands there.
 */
function columnAt(left) {
  const x = plot.posToVal(left, "x");
  return scene?.columns.findLast((it) => (scene?.x(it) ?? 0) <= x);
}

/** @returns {Mark | undefined} The trade under the pointer. */
function pointedTrade() {
  if (!scene) return undefined;
  const { left = 0, top = 0 } = plot.cursor;
  let [nearest, least] = [/** @type {Mark | undefined} */ (undefined), REACH];
  for (const trade of scene.columns.flatMap((it) => it.trades)) {
    const away = Math.hypot(
      plot.valToPos(scene.x(trade), "x") - left,
      plot.valToPos(Number(trade.price), "y") - top,
    );
    if (away < least) [nearest, least] = [trade, away];
  }
  return nearest;
}

function showTip() {
  const { left = -1 } = plot.cursor;
  const [trade, column] = left < 0 ? [] : [pointedTrade(), columnAt(left)];
  const point = trade ?? column;
  tip.hidden = !point;
  plot.over.style.cursor = trade ? "pointer" : "crosshair";
  if (!scene || !point) return;
  const best = (/** @type {Column["bids"]} */ [level] = []) =>
    level ? `${grouped(level[1])} @ ${padded(level[0])}` : "none";
  tip.replaceChildren(
    make(
      "div.faint",
      `Command ${grouped(point.seq)} · ${scene.clock.read(scene.clock.seconds(point.nanos), 3).join(" ")}`,
    ),
    ...(trade
      ? [make("div.trade", `Trade ${trade.id}: ${grouped(trade.qty)} @ ${padded(trade.price)}`)]
      : [
          make("div.ask", `Ask ${best(column?.asks)}`),
          make("div.bid", `Bid ${best(column?.bids)}`),
        ]),
  );
  tip.style.left = `${left > plot.over.clientWidth / 2 ? left - tip.offsetWidth - 12 : left + 12}px`;
}

function onClick() {
  const [trade, column] = [pointedTrade(), columnAt(plot.cursor.left ?? 0)];
  if (trade) seek(trade.seq, { ...NO_CASE, trade: trade.id });
  else if (column) seek(column.seq);
}

function zoom() {
  const { left, width } = plot.select;
  if (!scene || width === 0) return;
  plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  const { columns, origin } = scene;
  const last = columnAt(left + width);
  const after = columns[(last ? columns.indexOf(last) : -1) + 1] ?? last;
  go({ from: (columnAt(left) ?? origin).seq, to: after.seq });
}

/** @param {import("./layers.js").Layer[]} layers */
const painter =
  (...layers) =>
  () => {
    const { ctx, bbox } = plot;
    for (const layer of layers) {
      ctx.save();
      ctx.beginPath();
      ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
      ctx.clip();
      if (scene) layer(plot, scene);
      ctx.restore();
    }
  };

/** @returns {import("uplot").Options} */
function options() {
  const paths = uPlot.paths.stepped?.({ align: 1, alignGaps: 1 });
  const line = (/** @type {string} */ name) => ({
    stroke: () => colour(name),
    width: 1.25,
    paths,
    points: { show: false },
  });
  return {
    width: 600,
    height: 300,
    padding: [8, 0, 0, 22],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { setScale: false, dist: 5 } },
    scales: {
      x: { time: false, range: () => [scene?.start ?? 0, scene?.end ?? 1] },
      y: { range: priceRange },
    },
    series: [{}, line("bid"), line("ask")],
    axes: [
      {
        ...axisStyle(),
        size: 28,
        space: 110,
        incrs: () => (scene?.isByTime ? TIME_STEPS : WHOLE_STEPS),
        values: labelsOfX,
      },
      {
        ...axisStyle(),
        side: 1,
        size: (_plot, labels) => 20 + 7 * Math.max(5, ...(labels ?? []).map((it) => it.length)),
        values: (_plot, ticks, _axis, _space, step) =>
          ticks.map((it) =>
            it.toFixed(Math.max(2, step.toFixed(9).replace(/^\d+\.|0+$/g, "").length)),
          ),
      },
    ],
    hooks: {
      drawAxes: [painter(paintDepth, paintHalts, paintVolume)],
      draw: [painter(paintTrades), placeMarkers],
      setCursor: [showTip],
      setSelect: [zoom],
    },
  };
}

export function startChart() {
  const pane = byId("chart");
  plot = new uPlot(options(), [[], [], []], pane);
  plot.over.append(now, ring, tip);
  plot.over.addEventListener("click", onClick);
  plot.over.addEventListener("dblclick", () => go(NO_ZOOM));
  new ResizeObserver(() =>
    plot.setSize({ width: pane.clientWidth, height: pane.clientHeight }),
  ).observe(pane);
  byId("unzoom").onclick = () => go(NO_ZOOM);
  byId("axis-time").onclick = () => go({ axis: "" });
  byId("axis-seq").onclick = () => go({ axis: "seq" });
  watch(() => {
    byId("unzoom").hidden = !place.from && !place.to;
    placeMarkers();
  });
  follow(
    () => [place.theme],
    async () => plot.redraw(false),
  );
  follow(() => [symbol(), place.axis, place.from, place.to ?? journal.last_seq], load);
}
