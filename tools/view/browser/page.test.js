// The page in Chromium, served by the real binary.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { Rig, goTo, market, sees } from "./rig.js";

const rig = new Rig();
let morning;

before(async () => {
  await rig.start();
  rig.append("morning", market());
  morning = await rig.serve("morning");
});
after(() => rig.stop());

/** Runs `visit` on a page at `url`, which must have no fault by the end. */
async function on(url, visit, options) {
  const page = await rig.open(url, options);
  await visit(page);
  assert.deepEqual(page.faults, []);
  await page.close();
}

/** Commands as JSON Lines, each an order with these fields, all at one instant. */
function orders(...all) {
  const usual = {
    type: "order",
    time: "2024-03-01T14:30:00Z",
    participant: "A",
    symbol: "ABC",
    qty: 10,
  };
  return all.map((fields) => `${JSON.stringify({ ...usual, ...fields })}\n`).join("");
}

const centreOf = async (page, selector) => {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  return [x + width / 2, y + height / 2];
};

test("a click on a trade in the chart explains it, and leads to its orders", () =>
  on(`${morning}#symbol=ACME&from=1&to=1500&trade=9`, async (page) => {
    const dot = await centreOf(page, ".ring");
    await page.click("#close");
    await page.locator("#help").waitFor();
    await page.mouse.move(...dot);
    await sees(page, ".tip", /Trade \d+:/);
    const [name] = /Trade \d+:/.exec(await page.textContent(".tip"));
    await page.mouse.click(...dot);
    await sees(page, "#explanation .headline", name);
    await sees(page, "#explanation", "first in time");
    await sees(page, "#events .current", "trade");
    await page.click("#explanation .link >> nth=0");
    await sees(page, "#explanation", /Its life.*accepted.*trade/);
  }));

test("keys and the slider step by command, and the URL keeps the place", () =>
  on(`${morning}#seq=5000`, async (page) => {
    await sees(page, "#moment", "Command 5,000");
    const ladder = await page.textContent("#ladder");
    await page.keyboard.press("ArrowRight");
    await sees(page, "#moment", "Command 5,001");
    await page.keyboard.press("n");
    await sees(page, "#events .current", "trade");
    await page.fill("#slider", "5001");
    await page.press("#slider", "ArrowLeft");
    await sees(page, "#moment", "Command 5,000");
    assert.equal(await page.textContent("#ladder"), ladder);
    await page.click("#ladder .queue button >> nth=0");
    await page.waitForURL(/seq=5000.*order=\d+/);
    await page.reload();
    await sees(page, "#explanation", "Its life");
    await page.locator("#ladder .chosen").waitFor();
  }));

test("a search finds the halt, and the ladder shows it", () =>
  on(morning, async (page) => {
    await sees(page, "#moment", "Command");
    await page.fill("#search", "HALTED news");
    await page.click("#events td.halted");
    assert.equal(await page.locator("#events tbody tr").count(), 1);
    await sees(page, "#phase", "halted: news");
    await page.fill("#search", "type=cancelled");
    await sees(page, "#events", "cancelled");
    const last = await page.textContent("#events tbody tr:last-child td");
    await page.click("#later");
    await page.locator("#earlier:enabled").waitFor();
    const next = await page.textContent("#events tbody td");
    assert.ok(Number(next.replace(",", "")) > Number(last.replace(",", "")));
  }));

test("dragging zooms until every trade is drawn", () =>
  on(morning, async (page) => {
    await sees(page, "#chart-note", "drag to zoom");
    const [x, y] = await centreOf(page, "#chart");
    await page.mouse.move(x - 200, y);
    await page.mouse.down();
    await page.mouse.move(x - 190, y, { steps: 4 });
    await page.mouse.up();
    await sees(page, "#chart-note", /^\d+ trades?$/);
    assert.ok(Number(await page.getAttribute("#slider", "min")) > 1000);
    await page.click("#unzoom");
    await sees(page, "#chart-note", "drag to zoom");
  }));

test("what the journal lacks is answered with what it holds", () =>
  on(morning, async (page) => {
    await sees(page, "#moment", "Command");
    for (const [asked, told] of [
      ["trade 999999", /no trade 999999; it holds trades 1 to \d+/],
      ["order ALFA/nope", /orders run from ALFA\/\d+/],
      ["16:00", /after the journal, which holds commands 1 to \d+, from 2024-03-01 09:30/],
      ["99999999", /no command 99999999; it holds commands 1 to/],
    ]) {
      await goTo(page, asked);
      await sees(page, "#message", told);
    }
    await page.fill("#symbol", "ZZZZZZ");
    await page.press("#symbol", "Enter");
    await sees(page, "#message", "it has ACME, BOLT, CRUX");
    await page.locator("#ladder table").waitFor({ state: "detached" });
  }));

test("markup in symbols, names, ids and reasons stays text", async () => {
  const [symbol, participant] = ["<img src=x onerror=alert(1)>&#", "<b class=x>'\"&amp;"];
  const id = "</td><script class=x>alert(2)</script>";
  const sell = { symbol, participant, id, side: "sell", price: 5, qty: 30 };
  const halt = { type: "halt", symbol, reason: "<i class=x>why</i>" };
  rig.append(
    "<u class=x>",
    `${orders(sell, { symbol, id: 1, side: "buy" })}${JSON.stringify(halt)}`,
  );
  await on(await rig.serve("<u class=x>"), async (page) => {
    await sees(page, "#name", "<u class=x>");
    await sees(page, "#phase", halt.reason);
    await sees(page, "#events", id);
    await page.keyboard.press("p");
    await sees(page, "#explanation .headline", symbol);
    await sees(page, "#explanation li", `${participant}/${id}`);
    await page.click("#ladder .queue button");
    await sees(page, "#explanation .headline", `${participant}/${id}`);
    await page.waitForURL(/order=/);
    await page.reload();
    await sees(page, "#ladder", "5.00");
    assert.equal(await page.inputValue("#symbol"), symbol);
    await page.focus("#symbol");
    await page.locator("#symbols option").waitFor({ state: "attached" });
    assert.equal(await page.locator(".x, img[src=x]").count(), 0);
  });
});

test("long numbers keep their digits, and one instant is charted by command", async () => {
  const [id, price] = ["18446744073709551615", "123456789.123456789"];
  const venue = `${JSON.stringify({ type: "instrument", symbol: "ABC", tick: "0.000000001" })}\n`;
  rig.append(
    "long",
    venue + orders({ id, side: "sell", price }, { id: 2, side: "buy", price: "0.000000001" }),
  );
  await on(await rig.serve("long"), async (page) => {
    await sees(page, "#ladder .ask", price);
    await sees(page, "#ladder .spread", "Spread 123456789.123456788");
    await sees(page, "#events", `A/${id}`);
    await page.locator("#axis-seq[aria-pressed=true]").waitFor();
    const parsed = await page.evaluate(
      async (json) => (await import("./api.js")).parseExactly(json),
      `[${id}, "\\"${id}", 7]`,
    );
    assert.deepEqual(parsed, [id, `"${id}`, 7]);
  });
});

test("a live journal's new commands appear, also in a search", async () => {
  rig.append("live", "");
  await on(await rig.serve("live"), async (page) => {
    await sees(page, "#chart-note", "lists no symbol");
    await page.click("#live");
    rig.append("live", orders({ id: "first", side: "sell", price: 7 }));
    await sees(page, "#ladder", "7.00");
    await page.fill("#search", "second");
    await sees(page, "#events-note", "No event matches");
    rig.append("live", orders({ id: "second", side: "buy", price: 7, qty: 4 }));
    await sees(page, "#events", "#1 4 @ 7.00");
    await sees(page, "#ladder .spread", "Last 7.00");
    await sees(page, "#chart-note", "1 trade");
  });
});

test("the theme follows the system until it is chosen", () =>
  on(
    morning,
    async (page) => {
      await sees(page, "#chart-note", "trades");
      const picture = () => page.locator("#chart canvas").evaluate((canvas) => canvas.toDataURL());
      const dark = await picture();
      assert.equal(await page.getAttribute("html", "data-theme"), "dark");
      await page.click("#theme");
      await page.waitForURL(/theme=light/);
      assert.notEqual(await picture(), dark);
    },
    { colorScheme: "dark" },
  ));
