// The real binary and a headless Chromium, for the tests and the screenshot.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

const BINARY = process.env.TAPEBOOK ?? beside("../../../target/debug/tapebook");

/** The commands that market.js prints. */
export function market() {
  return execFileSync(process.execPath, [beside("market.js")], { maxBuffer: 64 << 20 });
}

function findChromium() {
  const paths = process.env.PATH.split(delimiter).map((dir) => join(dir, "chromium"));
  const found = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!found) throw new Error("no chromium on PATH; install it, or name one in CHROMIUM");
  return found;
}

export class Rig {
  dir = mkdtempSync(join(tmpdir(), "tapebook-view-"));
  servers = [];

  async start() {
    const args = ["--disable-gpu", "--disable-quic"];
    this.browser = await chromium.launch({ executablePath: findChromium(), args });
    return this;
  }

  /** Appends `commands` to the journal `name`. */
  append(name, commands) {
    const stdio = ["pipe", "ignore", "inherit"];
    execFileSync(BINARY, ["run", "-", "--journal", name], {
      cwd: this.dir,
      input: commands,
      stdio,
    });
  }

  /** Serves the journal `name`, and returns its URL. */
  async serve(name) {
    const stdio = ["ignore", "pipe", "inherit"];
    const server = spawn(BINARY, ["view", name, "--port", "0", "--json"], { cwd: this.dir, stdio });
    this.servers.push(server);
    const signal = AbortSignal.timeout(10_000);
    const [line] = await once(createInterface(server.stdout), "line", { signal });
    return JSON.parse(line).url;
  }

  /** A page at `url`. Its `faults` are its script errors, dialogs and requests to other places. */
  async open(url, options = {}) {
    const page = await this.browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
    const faults = [];
    page.setDefaultTimeout(15_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(dialog.message()));
    page.on("console", (it) => /Security Policy|Trusted/.test(it.text()) && faults.push(it.text()));
    page.on("request", (it) => it.url().startsWith(new URL(url).origin) || faults.push(it.url()));
    await page.goto(url);
    return Object.assign(page, { faults });
  }

  async stop() {
    this.servers.forEach((server) => server.kill());
    await this.browser?.close();
    rmSync(this.dir, { recursive: true, force: true });
  }
}

/** Waits until the element at `selector` has `text`. */
export function sees(page, selector, text) {
  return page.locator(selector).filter({ hasText: text }).first().waitFor();
}

export async function goTo(page, text) {
  await page.fill("#go", text);
  await page.press("#go", "Enter");
}
