import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { guestPath } from "@tickback/guests";
import { expect, onTestFinished, test } from "vitest";
import { tickback, useScratchFolder } from "../../test/command.js";
import { browser, eventually, openTab, visit } from "../../test/web-page.js";
import { startWebServer } from "../../test/web-server.js";

const scratch = useScratchFolder();

test("the keyboard alone finds the stray store, and steps over it both ways", async () => {
  const { page, text, value, press, screen, choose } = await visit();
  await choose("stray-store");
  await press("c");
  await text("#status").toBe("Exited with code 0");
  await screen().toBe(tickback("run", guestPath("stray-store")).stdout.trimEnd());
  await press("w");
  await text("#place").toMatch(/^tally\+/);
  await text("#code [aria-current] .mnemonic").toBe("sw");
  await text("#decimal").toBe("50");
  await screen().not.toContain("reached");
  await press("s");
  await text("#decimal").toBe("51");
  await text(".byte.changed").toBe("33");
  await press("Shift+S");
  await text("#decimal").toBe("50");
  await press("Shift+C");
  await text("#status").toBe("At the start of history");
  await press("w");
  await text("#status").toContain("No instruction wrote pass_mark");
  await page.locator("#scrub").press("End");
  await screen().toContain("reached");
  await page.locator("#scrub").press("Home");
  await value("#count").toBe("0");
});

// The machine falls back to its interpreter in silence, so only the speed would show a refusal.
test("the content security policy lets the worker compile guest code to WebAssembly", async () => {
  const { page, text, press } = await visit(guestPath("wildfire"));
  const [worker] = page.workers();
  await worker.evaluate(() => {
    globalThis.compiled = 0;
    WebAssembly.Instance = class extends WebAssembly.Instance {
      count = globalThis.compiled++;
    };
  });
  await press("c");
  await text("#status").toContain("Exited");
  expect(await worker.evaluate(() => globalThis.compiled)).toBeGreaterThan(0);
});

test("a click sets a breakpoint, which stops a run in each direction", async () => {
  const { page, text, press, enter, count } = await visit(guestPath("stray-store"));
  await enter("d", "summarize");
  await page.locator(".symbol:text-is('summarize:') + .line").click();
  await press("c");
  await text("#place").toBe("summarize");
  const hit = await count();
  await press("c");
  await text("#status").toContain("Exited");
  await press("Shift+C");
  await text("#status").toBe("At a breakpoint");
  expect(await count()).toBe(hit);
});

test("an edit in the past branches; both futures compare, and survive a reload", async () => {
  const { page, text, value, press, enter, screen, readScreen } = await visit(
    guestPath("wildfire"),
  );
  await press("c");
  await text("#status").toContain("Exited");
  await enter("k", "east");
  const ending = tickback("run", guestPath("wildfire")).stdout.trimEnd();
  await screen().toContain(ending.split("\n").at(-1));
  const east = await readScreen();
  await enter("g", "1,000,000");
  await text("#status").toBe("Paused");
  await enter("m", "wind");
  await text("#selection").toBe("wind");
  await page.fill("#value", "-9");
  await press("Enter");
  await value("#branch").toBe("1");
  await page.click("#run");
  await text("#status").toContain("Exited");
  await screen().not.toBe(east);
  await enter("k", "west");
  await text("#checkpoints").toContain("west");
  await text("#saved").toBe("Saved");

  await page.reload();
  await text("#checkpoints").toMatch(/east.*west/);
  await value("#branch").toBe("1");
  const position = await page.inputValue("#count");
  await page.selectOption("#compare-a", { label: "east" });
  await page.selectOption("#compare-b", { label: "west" });
  await page.getByRole("button", { name: "Compare" }).click();
  await text("#comparison").toContain("wind0x00000007 → 0xfffffff7");
  expect(await page.inputValue("#count")).toBe(position);
  await page.locator(".mark.named", { hasText: "east" }).click();
  await screen().toBe(east);

  page.once("dialog", (dialog) => dialog.accept());
  await page.click("#start-over");
  await text("#checkpoints").toBe("");
  await value("#count").toBe("0");
});

/** A guest that prints each byte that it reads. */
function buildEcho() {
  // lui a0,0x10000; 1: lbu a1,5(a0); andi a1,a1,1; beqz a1,1b; lbu a1,0(a0); sb a1,0(a0); j 1b
  const echo = [0x10000537, 0x00554583, 0x0015f593, 0xfe058ce3, 0x00054583, 0x00b50023, 0xfedff06f];
  const buffer = readFileSync(guestPath("wildfire"));
  const headers = Array.from(
    { length: buffer.readUInt16LE(44) },
    (_, i) => buffer.readUInt32LE(28) + 32 * i,
  );
  const segment = headers.find((at) => buffer.readUInt32LE(at) === 1);
  const entry =
    buffer.readUInt32LE(segment + 4) + buffer.readUInt32LE(24) - buffer.readUInt32LE(segment + 12);
  echo.forEach((word, i) => buffer.writeUInt32LE(word, entry + 4 * i));
  return buffer;
}

test("an endless guest pauses in both directions, and takes input as text", async () => {
  const { page, text, press, enter, type, screen, count } = await visit();
  await page.setInputFiles("#file", { name: "<i>\x07.elf", mimeType: "", buffer: buildEcho() });
  await text("#program").toBe("<i>␇.elf");
  await press("c");
  await type("<b>\nc");
  await screen().toBe("<b>\nc");
  await eventually(count).toBeGreaterThan(5_000_000);
  await press("p");
  await text("#status").toBe("Paused");
  await enter("d", "0x80001000");
  await page.locator(".line", { hasText: "80001000" }).click();
  await page.evaluate(() =>
    ["run-back", "pause"].forEach((id) => document.getElementById(id).click()),
  );
  // The listing goes back to the pc when the machine comes to rest.
  await eventually(() => page.locator("#code [aria-current]").count()).toBe(1);
  await text("#status").toBe("Paused");
  expect(await count()).toBeGreaterThan(0);
});

test("escape codes reach nothing outside the terminal, and only keys reach the guest", async () => {
  const { page, text, press, type, screen, context } = await visit();
  await page.evaluate(() => {
    const { postMessage } = Worker.prototype;
    window.input = [];
    Worker.prototype.postMessage = function (request) {
      if (request.type === "sendInput") window.input.push(request.text);
      postMessage.call(this, request);
    };
  });
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate(() => navigator.clipboard.writeText("mine"));
  await page.setInputFiles("#file", { name: "echo.elf", mimeType: "", buffer: buildEcho() });
  await text("#program").toBe("echo.elf");
  await press("i");
  const typed = [
    // The alternate screen, the title, the clipboard, and reports of the focus and the mouse.
    "gone\x1b[?1049h\x1b[H\x1b]0;title\x07\x1b]52;c;Z3Vlc3Q=\x07\x1b[?1004h\x1b[?1003;1006h",
    // Queries of the cursor, the model, a mode, a setting, a colour, the clipboard and the title.
    "\x1b[6n\x1b[c\x1b[>c\x1b[?25$p\x1bP$qm\x1b\\\x1b]11;?\x07\x1b]52;c;?\x07\x1b[21t",
    `\x1b]8;;${page.url()}\x07link\x1b]8;;\x07 \x1b[31mred\x1b[m`,
  ];
  for (const codes of typed) await page.keyboard.insertText(codes);
  await screen().toBe("link red");
  await text("#console .xterm-fg-1").toBe("red");
  await page.click("#console .xterm-screen", { position: { x: 10, y: 8 } });
  expect(context.pages()).toHaveLength(1);
  expect(await page.locator("#console [class*=underline]").count()).toBe(0);
  expect(await page.title()).toBe("echo.elf · Tickback");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("mine");

  await press("Shift+Tab");
  await page.locator("#scrub").press("Home");
  await screen().toBe("");
  await page.locator("#scrub").press("End");
  await screen().toBe("link red");
  typed.push("\x1b[?1003l!");
  await press("i");
  await page.keyboard.insertText(typed.at(-1));
  await screen().toBe("link red!");
  await page.mouse.wheel(0, 200);
  await press("Shift+Tab");
  await type("?");
  await screen().toBe("link red!?");
  expect(await page.evaluate(() => window.input)).toEqual([...typed, "?"]);
});

test("a dropped bad file gets the command's message, and the session stays", async () => {
  const { page, text, value, press } = await visit();
  await press("s");
  const path = scratch("notes.txt");
  writeFileSync(path, "no program");
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["no program"], "notes.txt"));
    return transfer;
  });
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await text("#error-text").toBe(
    tickback("run", path)
      .stderr.trim()
      .replace(`tickback: ${dirname(path)}/`, ""),
  );
  await press("s");
  await value("#count").toBe("2");
});

test("each hart has its own registers, which can be set", async () => {
  const { page, text, value, press } = await visit();
  await page.getByRole("button", { name: "spinlock" }).click();
  await page.getByRole("button", { name: "Hart 2" }).click();
  await text("#hart-choice [aria-pressed=true]").toBe("2");
  const t6 = "#registers label:has(span:text-is('t6')) input";
  await page.fill(t6, "0x2a");
  await press("Enter");
  await value(`${t6}.changed`).toBe("0x0000002a");
  await page.getByRole("button", { name: "Hart 1" }).click();
  await value(t6).toBe("0x00000000");
});

test("a second tab says that it cannot save, and still runs", async () => {
  const { context, url } = await visit();
  const { text, press } = await openTab(context, url);
  await text("#unsaved").toContain("another tab");
  await press("c");
  await text("#status").toContain("Exited");
});

test("with storage full, the page says so, and still runs", async () => {
  const { url } = await startWebServer();
  const context = await browser.newContext();
  onTestFinished(() => context.close());
  const devTools = await context.newCDPSession(await context.newPage());
  await devTools.send("Storage.overrideQuotaForOrigin", { origin: url.origin, quotaSize: 1 });
  const { text, press } = await openTab(context, url);
  await press("c");
  await text("#status").toContain("Exited");
  await text("#unsaved").toContain("Not saved");
});

test("at phone width, the console shows with Run, and nothing is wider than the page", async () => {
  const { page, screen } = await visit();
  await page.setViewportSize({ width: 375, height: 667 });
  await page.click("#run");
  await screen().toContain("2214.0");
  const { y, height } = await page.locator("#console").boundingBox();
  const run = await page.locator("#run").boundingBox();
  expect(y + height - run.y).toBeLessThan(667);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  expect(await page.textContent("#history-size")).toMatch(/ in [1-9][\d.]* [KM]iB$/);
});
