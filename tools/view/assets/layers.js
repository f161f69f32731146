// What the chart paints besides its two lines: depth, volume, halts and trades.

import { FONT, colour } from "./theme.js";

/**
 * A series, with the place of any point on its x axis, and the axis's ends.
 * @typedef {import("./api.js").Chart & {x: (point: import("./api.js").Point) => number,
 *   start: number, end: number}} Scene
 * @typedef {(plot: import("uplot"), scene: Scene) => void} Layer
 */

/**
 * @param {number[]} values
 * @param {number} share
 */
export function quantile(values, share) {
  return Float64Array.from(values).sort()[Math.round((values.length - 1) * share)];
}

/**
 * @param {import("uplot")} plot
 * @param {number} x
 */
const pixel = (plot, x) => Math.round(plot.valToPos(x, "x", true));

/**
 * Each price's size, as the strength of its colour, from one column until the next.
 * @type {Layer}
 */
export function paintDepth(plot, { columns, x, end }) {
  const sides = columns.flatMap((it) => [it.bids, it.asks]);
  const full = quantile(
    sides.flat().map(([, qty]) => Number(qty)),
    0.97,
  );
  const gaps = sides.flatMap((side) =>
    side.slice(1).map(([price], at) => Math.abs(Number(price) - Number(side[at][0]))),
  );
  const y = (/** @type {number} */ price) => plot.valToPos(price, "y", true);
  const tick = y(0) - y(quantile(gaps, 0.25) || 0.01);
  const half = Math.min(Math.max(tick, 2 * devicePixelRatio), 14 * devicePixelRatio) / 2;
  for (const side of /** @type {const} */ (["bids", "asks"])) {
    plot.ctx.fillStyle = colour(side === "bids" ? "bid" : "ask");
    columns.forEach((column, at) => {
      const left = pixel(plot, x(column));
      const width = pixel(plot, at + 1 < columns.length ? x(columns[at + 1]) : end) - left;
      for (const [price, qty] of width > 0 ? column[side] : []) {
        const [top, bottom] = [-half, half].map((it) => Math.round(y(Number(price)) + it));
        plot.ctx.globalAlpha = 0.04 + 0.46 * Math.min(1, Number(qty) / full);
        plot.ctx.fillRect(left, top, width, bottom - top);
      }
    });
  }
}

/** @type {Layer} */
export function paintVolume(plot, { columns, x }) {
  const { ctx, bbox } = plot;
  const width = Math.round(5 * devicePixelRatio);
  /** @type {Map<number, number>} */
  const bars = new Map();
  for (const column of columns.filter((it) => it.trade_count > 0)) {
    const bar = Math.floor(pixel(plot, x(column)) / width);
    bars.set(bar, (bars.get(bar) ?? 0) + Number(column.volume));
  }
  const most = Math.max(...bars.values());
  Object.assign(ctx, { fillStyle: colour("accent"), globalAlpha: 0.5 });
  for (const [bar, volume] of bars) {
    ctx.fillRect(
      bar * width,
      bbox.top + bbox.height,
      width - 1,
      -Math.ceil((volume / most) * bbox.height * 0.12),
    );
  }
}

/** @type {Layer} */
export function paintHalts(plot, { halts, x, end }) {
  const { ctx, bbox } = plot;
  const margin = 6 * devicePixelRatio;
  const font = FONT.replace("11", String(11 * devicePixelRatio));
  Object.assign(ctx, { fillStyle: colour("halt"), font, textAlign: "center", textBaseline: "top" });
  for (const { from, to, reason } of halts) {
    const left = pixel(plot, x(from));
    const width = Math.max(2, pixel(plot, to ? x(to) : end) - left);
    ctx.globalAlpha = width > margin ? 0.16 : 0.6;
    ctx.fillRect(left, bbox.top, width, bbox.height);
    ctx.globalAlpha = 1;
    const label = [`Halted: ${reason}`, "Halted"].find(
      (it) => ctx.measureText(it).width + margin < width,
    );
    if (label) ctx.fillText(label, left + width / 2, bbox.top + margin);
  }
}

/**
 * A dot for each trade, its area by size. They shrink as they crowd, to leave the lines in sight.
 * @type {Layer}
 */
export function paintTrades(plot, { columns, x }) {
  const { ctx } = plot;
  const trades = columns.flatMap((it) => it.trades);
  const large = quantile(
    trades.map((it) => Number(it.qty)),
    0.98,
  );
  const largest = Math.min(6, Math.max(2.4, 90 / Math.sqrt(trades.length))) * devicePixelRatio;
  Object.assign(ctx, { fillStyle: colour("accent"), globalAlpha: 0.85 });
  for (const trade of trades) {
    const radius = largest * Math.max(0.4, Math.sqrt(Math.min(2, Number(trade.qty) / large)));
    ctx.beginPath();
    ctx.arc(
      pixel(plot, x(trade)),
      plot.valToPos(Number(trade.price), "y", true),
      radius,
      0,
      2 * Math.PI,
    );
    ctx.fill();
  }
}
