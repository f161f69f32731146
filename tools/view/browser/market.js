// Prints a seeded morning of trading, with a halt for news: node market.js [STEPS]

/** The sequence of the minimal standard generator, from a fixed seed. */
let seed = 20240301;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const pick = (items) => items[Math.floor(random() * items.length)];
const near = (scale) => Math.floor(-Math.log(random()) * scale);

const FIRMS = ["ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT", "GOLF"];
const [OPEN, LENGTH] = [Date.parse("2024-03-01T14:30:00Z"), 90 * 60_000];
const [HALT, RESUME, REOPENED] = [0.52, 0.61, 0.625];
const STEPS = Number(process.argv[2] ?? 30_000);

/** Prices are in cents. Each market keeps its resting orders, so that it cancels only live ones. */
const markets = [
  { symbol: "ACME", fair: 4210, resting: [] },
  { symbol: "BOLT", fair: 1875, resting: [] },
  { symbol: "CRUX", fair: 9640, resting: [] },
];
const [acme] = markets;
let [time, nextId] = [OPEN, 1];

function print(type, fields) {
  const words = Object.entries(fields).map(([field, value]) => `${field}=${value}`);
  console.log(`${type} time=${new Date(time).toISOString()} ${words.join(" ")}`);
}

function enter(market, sign, cents, qty, tif) {
  const order = { participant: pick(FIRMS), id: nextId++, sign, cents, open: qty };
  const { participant, id } = order;
  const [side, price] = [sign > 0 ? "buy" : "sell", (cents / 100).toFixed(2)];
  print("order", { participant, id, symbol: market.symbol, side, qty, price, tif });
  const crossed = market.resting.filter((it) => it.sign !== sign && sign * (cents - it.cents) >= 0);
  for (const other of crossed.sort((a, b) => sign * (a.cents - b.cents))) {
    const traded = Math.min(order.open, other.open);
    order.open -= traded;
    other.open -= traded;
  }
  if (tif === "day") market.resting.push(order);
  market.resting = market.resting.filter((it) => it.open > 0);
}

function cancel(market, order) {
  market.resting = market.resting.filter((it) => it !== order);
  print("cancel", { participant: order.participant, id: order.id });
}

function act(market) {
  market.fair += (random() - 0.5) * 0.62 * Math.sqrt(30_000 / STEPS);
  const [sign, roll, fair] = [pick([1, -1]), random(), Math.round(market.fair)];
  const stale = market.resting.find((it) => it.sign * (it.cents - fair) > 0);
  const small = market.resting.filter((it) => it.open < 1500 || random() < 0.2);
  if (stale && roll < 0.5) {
    cancel(market, stale);
  } else if (roll < market.resting.length / 400 && small.length > 0) {
    cancel(market, pick(small));
  } else if (roll > 0.975) {
    enter(market, sign, fair + sign * 4, 100 * (1 + near(3)), "ioc");
  } else {
    const qty = random() < 0.015 ? 500 * (4 + near(3)) : 100 * (1 + near(2));
    enter(market, sign, fair - sign * (2 + near(6) + near(5)), qty, "day");
  }
}

console.log("venue timezone=America/New_York calendar=XNYS list_on_sight=false");
for (const { symbol } of markets) console.log(`instrument symbol=${symbol} tick=0.01`);
for (let step = 0; step < STEPS; step++) {
  const progress = step / STEPS;
  time = OPEN + Math.floor((LENGTH * (step + random())) / STEPS);
  if (step === Math.floor(HALT * STEPS)) print("halt", { symbol: "ACME", reason: "news" });
  if (step === Math.floor(RESUME * STEPS)) print("resume", { symbol: "ACME" });
  if (progress > RESUME && progress < REOPENED) acme.fair += 34 / ((REOPENED - RESUME) * STEPS);
  const market = random() < 0.7 ? acme : pick(markets);
  const isHalted = market === acme && step >= Math.floor(HALT * STEPS) && progress < RESUME;
  if (!isHalted) act(market);
  else if (random() < 0.05 && acme.resting.length > 0) cancel(acme, pick(acme.resting));
}
