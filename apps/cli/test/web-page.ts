import { launchChromium } from "@tickback/test-kit";
import { afterAll, expect, onTestFinished } from "vitest";
import { startWebServer } from "./web-server.js";

export const browser = await launchChromium();
afterAll(() => browser.close());

export const eventually = (read) => expect.poll(read, { timeout: 60_000 });

/** A tab, and ways to use it from the keyboard. */
export async function openTab(context, url) {
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  onTestFinished(() => expect(faults).toEqual([]));
  await page.goto(url.href);
  await page.locator("#code .line").first().waitFor();
  const text = (selector) => eventually(() => page.locator(selector).textContent());
  const texts = (selector) => eventually(() => page.locator(selector).allTextContents());
  const value = (selector) => eventually(() => page.inputValue(selector));
  const press = (key) => page.keyboard.press(key);
  const enter = async (key, typed) => {
    await press(key);
    await page.keyboard.type(`${typed}\n`);
    await press("Escape");
  };
  /** Types in the terminal, and leaves it. */
  const type = async (typed) => {
    await press("i");
    await page.keyboard.type(typed);
    await press("Shift+Tab");
  };
  /** The rows of the terminal, up to the last that is not blank. */
  const readScreen = async () => {
    const rows = await page.locator("#console .xterm-rows > div").allTextContents();
    return rows.join("\n").replaceAll("\u00a0", " ").replace(/ +$/gm, "").trimEnd();
  };
  const screen = () => eventually(readScreen);
  const count = async () => Number((await page.inputValue("#count")).replaceAll(",", ""));
  const choose = async (example) => {
    await page.getByRole("button", { name: example, exact: true }).click();
    await text("#program").toContain(example);
    await text("#status").toContain("Run it");
  };
  return {
    page,
    text,
    texts,
    value,
    press,
    enter,
    type,
    screen,
    readScreen,
    count,
    choose,
    context,
    url,
  };
}

/** Serves the page with these arguments, and opens it in a new profile. */
export async function visit(...args) {
  const context = await browser.newContext({ viewport: { width: 1360, height: 820 } });
  onTestFinished(() => context.close());
  return openTab(context, (await startWebServer(...args)).url);
}
