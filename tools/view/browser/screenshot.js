// Remakes docs/view.png from the seeded market.

import { writeFileSync } from "node:fs";

import UPNG from "upng-js";

import { Rig, beside, goTo, market, sees } from "./rig.js";

const rig = new Rig();
try {
  await rig.start();
  rig.append("morning", market());
  const page = await rig.open(await rig.serve("morning"), { colorScheme: "dark" });
  await sees(page, "#chart-note", "trades");
  await goTo(page, "10:45");
  await sees(page, "#moment", "10:44:5");
  await page.keyboard.press("n");
  await sees(page, "#explanation", "Who was resting");
  await sees(page, "#events .current", "trade");
  await sees(page, "#command", "tif=ioc");
  const shot = UPNG.decode(await page.screenshot());
  // A palette makes the file a third of the size.
  const png = UPNG.encode(UPNG.toRGBA8(shot), shot.width, shot.height, 256);
  writeFileSync(beside("../../../docs/view.png"), Buffer.from(png));
} finally {
  await rig.stop();
}
