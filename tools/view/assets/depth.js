// The cumulative depth at the slider's moment.

import { byId } from "./dom.js";
import { grouped, padded } from "./format.js";
import { follow, place } from "./place.js";
import { axisStyle, colour } from "./theme.js";

/** @typedef {{price: string, total: bigint, side: "bid" | "ask"}} Step */

/** @type {import("uplot")} */
let plot;
/** @type {Step[]} Lowest price first. */
let steps = [];

/**
 * @param {import("./api.js").Level[]} levels Best first.
 * @param {Step["side"]} side
 * @returns {Step[]} They start from nothing, so that the best price has a wall.
 */
function accumulate(levels, side) {
  let total = 0n;
  const wall = levels.slice(0, 1).map(({ price }) => ({ price, total, side }));
  return [
    ...wall,
    ...levels.map(({ price, qty }) => ({ price, total: (total += BigInt(qty)), side })),
  ];
}

/**
 * Leaves out the far orders of a deep book, which would squeeze all the rest into one line.
 * @param {import("./api.js").Level[]} levels Best first.
 */
function nearby(levels) {
  if (levels.length < 10) return levels;
  const away = (/** @type {number} */ at) =>
    Math.abs(Number(levels[at].price) - Number(levels[0].price));
  return levels.filter((_level, at) => at < 10 || away(at) <= 3 * away(levels.length >> 1));
}

/** @param {import("./api.js").Book} [book] */
export function showDepth(book) {
  const { bids = [], asks = [] } = book?.depth ?? {};
  steps = [...accumulate(nearby(bids), "bid").reverse(), ...accumulate(nearby(asks), "ask")];
  // In a call the two sides overlap.
  steps.sort((one, other) => Number(one.price) - Number(other.price));
  const totals = (/** @type {string} */ side) =>
    steps.map((it) => (it.side === side ? Number(it.total) : null));
  plot.setData([steps.map((it) => Number(it.price)), totals("bid"), totals("ask")]);
}

function showPointed() {
  const pointed = steps[plot.cursor.idx ?? -1];
  const step =
    pointed &&
    steps.find((it) => it.price === pointed.price && it.side === pointed.side && it.total > 0n);
  byId("depth-note").textContent = step
    ? `${grouped(String(step.total))} ${step.side === "bid" ? "bid down" : "offered up"} to ${padded(step.price)}`
    : "";
}

/**
 * @param {string} side
 * @param {1 | -1} align
 * @returns {import("uplot").Series}
 */
const area = (side, align) => ({
  stroke: () => colour(side),
  fill: () => `${colour(side)}30`,
  width: 1.5,
  spanGaps: true,
  paths: uPlot.paths.stepped?.({ align }),
  points: { show: false },
});

export function startDepth() {
  const pane = byId("depth");
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });
  const exact = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 9 });
  /** @type {import("uplot").Options} */
  const options = {
    width: 300,
    height: 150,
    padding: [10, 0, 0, 18],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false } },
    scales: { x: { time: false }, y: { range: (_plot, _least, most) => [0, (most || 1) * 1.05] } },
    series: [{}, area("bid", -1), area("ask", 1)],
    axes: [
      { ...axisStyle(), size: 26, space: 64, values: (_plot, ticks) => ticks.map(exact.format) },
      { ...axisStyle(), side: 1, size: 46, values: (_plot, ticks) => ticks.map(compact.format) },
    ],
    hooks: { setCursor: [showPointed] },
  };
  plot = new uPlot(options, [[], [], []], pane);
  new ResizeObserver(() =>
    plot.setSize({ width: pane.clientWidth, height: pane.clientHeight }),
  ).observe(pane);
  follow(
    () => [place.theme],
    async () => plot.redraw(false),
  );
}
