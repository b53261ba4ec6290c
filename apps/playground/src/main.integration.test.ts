import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { launchChromium } from "@tickback/test-kit";
import { createServer } from "vite";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";

const cacheDir = mkdtempSync(join(tmpdir(), "tickback-playground-"));
const root = fileURLToPath(new URL("..", import.meta.url));
const server = await createServer({
  root,
  cacheDir,
  logLevel: "warn",
  server: { port: 0, hmr: false },
});
await server.listen();
const browser = await launchChromium();
afterAll(async () => {
  await Promise.all([browser.close(), server.close()]);
  rmSync(cacheDir, { recursive: true });
});

// The page plays in real time, which a busy machine slows down.
vi.setConfig({ testTimeout: 300_000 });
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

async function createContext(options) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  return context;
}

async function openTab(context) {
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(server.resolvedUrls.local[0]);
  /** Read in one go, so that the parts belong to one frame. */
  const read = () =>
    page.evaluate(() => {
      const text = (id) => globalThis.document.getElementById(id).textContent;
      const [frame, length] = text("frame").split(" / ").map(Number);
      return { frame, length, state: text("fingerprint"), status: text("status") };
    });
  const runTo = async (frame) => {
    await eventually(async () => (await read()).frame).toBeGreaterThanOrEqual(frame);
    return read();
  };
  const saved = async () => {
    await eventually(async () => (await read()).status).toBe("saved");
    return read();
  };
  const scrubTo = async (frame) => {
    await page.locator("#scrub").fill(String(frame));
    return read();
  };
  const click = (name) => page.getByRole("button", { name, exact: true }).click();
  const picture = () => page.locator("#scene").evaluate((canvas) => canvas.toDataURL());
  return { page, read, runTo, saved, scrubTo, click, picture };
}

test("a scene is pushed, scrubbed, branched and reloaded, and every frame stays exact", async () => {
  const { page, read, runTo, saved, scrubTo, click, picture } = await openTab(
    await createContext(),
  );
  const seen = [await runTo(20), await runTo(70), await runTo(130)];
  await click("Pause");
  const first = await saved();
  for (const { frame, state } of seen.toReversed()) {
    expect(await scrubTo(frame)).toMatchObject({ frame, state, length: first.length });
  }
  await page.keyboard.press("ArrowLeft");
  expect((await read()).frame).toBe(seen[0].frame - 1);
  await page.keyboard.press("ArrowRight");

  // A push in the past starts a branch, which goes its own way.
  const box = await page.locator("#scene").boundingBox();
  await page.mouse.move(box.x + box.width * 0.65, box.y + box.height * 0.85);
  await page.mouse.down();
  seen.push(await runTo(seen[0].frame + 10));
  await page.mouse.up();
  await runTo(first.length);
  await page.keyboard.press("Space");
  const pushed = await saved();
  expect((await scrubTo(first.length)).state).not.toBe(first.state);

  await scrubTo(seen[0].frame);
  await click("Branch");
  await page.keyboard.down("a");
  await runTo(first.length);
  await page.keyboard.up("a");
  await click("Pause");
  const blown = await saved();
  expect((await scrubTo(first.length)).state).not.toBe(first.state);

  await scrubTo(seen[0].frame + 5);
  const [before, pictureBefore] = [await saved(), await picture()];
  await page.reload();
  expect(await saved()).toEqual(before);
  expect((await picture()) === pictureBefore).toBe(true);
  for (const [id, { frame, state }] of [first, pushed, blown].entries()) {
    await click(`Branch ${id}`);
    expect(await read()).toMatchObject({ frame, state });
  }
  await click("Branch 1");
  expect((await scrubTo(seen[3].frame)).state).toBe(seen[3].state);

  // What is recorded after a reload is the future of a run that was never interrupted.
  await click("Branch 0");
  await saved();
  await page.reload();
  await saved();
  await click("Play");
  const resumed = await runTo(first.length + 40);
  await Promise.all([page.waitForEvent("load"), click("Reset")]);
  await runTo(resumed.frame);
  expect(await page.locator("#branches button").count()).toBe(1);
  expect((await scrubTo(resumed.frame)).state).toBe(resumed.state);
});

test("on a phone the page fits, and a tap pushes", async () => {
  const phone = { viewport: { width: 360, height: 700 }, hasTouch: true, isMobile: true };
  const { page, runTo, scrubTo } = await openTab(await createContext(phone));
  const { frame, state } = await runTo(30);
  await scrubTo(5);
  await page.locator("#scene").tap({ position: { x: 210, y: 130 } });
  await page.getByRole("button", { name: "Branch 1" }).waitFor();
  await runTo(frame);
  expect((await scrubTo(frame)).state).not.toBe(state);
  expect(await page.locator("html").evaluate((html) => html.scrollWidth)).toBe(360);
});

test("a tab whose store another tab has changed says that it cannot save", async () => {
  const context = await createContext();
  const one = await openTab(context);
  await one.runTo(10);
  await one.click("Pause");
  await one.saved();
  const other = await openTab(context);
  await other.saved();
  await other.scrubTo(3);
  await other.saved();
  await one.scrubTo(5);
  await eventually(() => one.page.locator("#problem").textContent()).toContain("CONFLICT");
});
