import { setTimeout as sleep } from "node:timers/promises";
import { ensureLinux, PROMPT } from "@tickback/linux";
import { expect, test } from "vitest";
import { visit } from "../../test/web-page.js";

const { image, bios, initrd } = await ensureLinux();

test("a Linux shell is rewound to before a command, takes another, and outlasts a reload", async () => {
  const boot = [image, "--bios", bios, "--initrd", initrd, "--append", "colour=teal"];
  const { page, text, value, press, type, screen, count } = await visit(...boot);
  const prompt = PROMPT.trimEnd();
  const run = async (command, output) => {
    await type(`${command}\n`);
    await screen().toContain(`${PROMPT}${command}\n${output}${prompt}`);
    await text("#status").toContain("idle");
  };
  await press("c");
  await screen().toContain(prompt);
  await text("#status").toContain("idle");
  await run("cat /proc/cmdline | tee kept", "colour=teal\n");

  // A guest that spun, or whose timers were not waited for, would run tens of millions.
  const before = await count();
  await sleep(500);
  expect((await count()) - before).toBeLessThan(5_000_000);

  await run("rm kept; cat kept", "cat: can't open 'kept': No such file or directory\n");
  // The first key may have been logged at that very count.
  await page.fill("#scrub", `${before - 1}`);
  await text("#status").toBe("Paused");
  await screen().not.toContain("rm kept");
  await run("wc -c kept", "12 kept\n");
  await value("#branch").toBe("1");

  await run("echo red >kept", "");
  await press("u");
  await screen().not.toContain("echo red");
  await run("wc -l kept", "1 kept\n");
  await value("#branch").toBe("2");

  await text("#saved").toBe("Saved");
  await page.reload();
  await text("#status").toBe("Back where you left off");
  await run("cat kept", "colour=teal\n");
  await page.selectOption("#branch", "0");
  await screen().toContain("No such file");
  await page.locator("#scrub").press("Home");
  await screen().toBe("");
}, 240_000);
