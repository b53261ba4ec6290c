import { readFileSync } from "node:fs";
import { guestPath, guestSourcePath } from "@tickback/guests";
import { expect, test } from "vitest";
import { visit } from "../../test/web-page.js";

const SOURCE = readFileSync(guestSourcePath("overflow"), "utf8");
const lineOf = (code) => SOURCE.split("\n").findIndex((line) => line.includes(code)) + 1;
const HERE = "#source [aria-current]";
const register = (name) => `#registers label:has(span:text-is('${name}')) input`;

test("the page alone finds the planted overflow, with its line and its callers", async () => {
  const { page, text, texts, press, screen } = await visit();
  await text("#source").toContain("int main(void)");
  await press("c");
  await screen().toMatch(/boiler +61\.5.*boiler +2214\.0/s);
  await page.getByRole("button", { name: "Remove sensors[1].gain" }).click();
  await page.keyboard.type("sensors[1].gain\n");
  await press("Escape");
  await text("#variables li:first-child .detail").toBe("int");
  await text("#variables li:first-child output").toBe("108");
  await press("w");
  await text("#status").toContain("the last store to sensors[1].gain");
  await texts("#stack .target").toEqual(
    expect.arrayContaining(["strcpy", "set_name", "apply_settings", "main"]),
  );
  await text("#stack .line:nth-child(2) .detail").toBe(`overflow.c:${lineOf("strcpy(")}`);
  await text("#source .caller").toContain("strcpy(sensor->name, name);");
  await page.locator("#stack .line", { hasText: "apply_settings" }).click();
  await text(HERE).toContain('"intake-north-wall"');

  // The terminator came last. The store before it spoiled the gain.
  await press("w");
  await text("#variables li:first-child output").toBe("3");
  await page.getByRole("button", { name: "Compare" }).click();
  await text("#comparison").toContain("sensors[0].name");
  await press("s");
  await text("#variables li:first-child .changed").toBe("108");
  await page.getByRole("button", { name: "Compare" }).click();
  await text("#comparison").toMatch(/sensors\[1\]\.gain0x0000000[03] → 0x0000006c/);
});

test("breakpoints by line, and steps into, over and out in both directions", async () => {
  const { page, text, press, enter } = await visit();
  await enter("Shift+B", `overflow.c:${lineOf("  apply_settings();")}`);
  await press("c");
  await text("#status").toBe("At a breakpoint");
  await text(`${HERE}[aria-pressed=true]`).toContain("apply_settings();");
  await page.click(HERE);
  await text("#breakpoints").toBe("");
  for (const [key, code] of [
    ["t", '"intake-north-wall"'],
    ["n", '"flue"'],
    ["Shift+N", '"intake-north-wall"'],
    ["Shift+F", "  apply_settings();"],
    ["t", '"intake-north-wall"'],
    ["f", "  report();"],
  ]) {
    await press(key);
    await text(HERE).toContain(code);
  }
  // The last line that ran is in the C library, whose source the page lacks.
  await press("Shift+T");
  await text("#stack [aria-current] .target").toBe("printf");
  await text("#source .caller").toContain("renamed a sensor");

  await page.fill("#break-place", "overflow.c:900");
  await press("Enter");
  await text("#error-text").toContain("900");
});

test("64-bit and floating-point registers can be read and set", async () => {
  const { page, text, value, press, enter } = await visit();
  await enter("Shift+B", `overflow.c:${lineOf("sensors[i].name,")}`);
  await press("c");
  await text("#status").toBe("At a breakpoint");
  await page.fill(register("t6"), "-2");
  await press("Enter");
  await value(register("t6")).toBe("0xfffffffffffffffe");
  await page.getByRole("button", { name: "Float", exact: true }).click();
  await value(register("fa0")).toBe("41");
  await page.fill(register("fa0"), "0.1");
  await press("Enter");
  await value(`${register("fa0")}.changed`).toBe("0.1");
  await press("Escape");
  await enter("v", "sensors[2].reading");
  await text("#selection").toBe("sensors[2].reading");
  await page.fill("#value", "1.5");
  await press("Enter");
  await value("#value").toBe("0x3fc00000");
});

test("a trap's cause is given in words", async () => {
  const { page, text, value, press, enter } = await visit();
  await enter("Shift+B", "main");
  await press("c");
  await text("#status").toBe("At a breakpoint");
  await page.fill(register("pc"), "0x40");
  await press("Enter");
  await press("Escape");
  await press("s");
  await page.getByRole("button", { name: "Traps" }).click();
  await value(register("mepc")).toBe("0x0000000000000040");
  await text("#mode").toBe("Machine mode · last trap: instruction access fault");
});

test("a program's sources are dropped in, and outlast a reload", async () => {
  const { page, text, press, enter } = await visit(guestPath("overflow"));
  await enter("Shift+B", "measure");
  await press("c");
  await text("#source").toMatch(/^Drop .*overflow\.c on the page/);
  await page.setInputFiles("#source-files", {
    name: "other.c",
    mimeType: "",
    buffer: Buffer.from(""),
  });
  await text("#error-text").toBe("the debug information of overflow.elf does not name other.c");
  const dataTransfer = await page.evaluateHandle((source) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([source], "overflow.c"));
    return transfer;
  }, SOURCE);
  await page.dispatchEvent("body", "drop", { dataTransfer });
  const shown = async () => {
    await text(HERE).toMatch(/measure\(|sum|sample/);
    await text("#saved").toBe("Saved");
  };
  await shown();
  await page.reload();
  await shown();
});

test.each([
  ["missing", (elf) => elf.replaceAll(".debug_", ".other_"), /no debug information/],
  [
    "damaged",
    (elf) =>
      elf.replaceAll(".debug_abbrev", ".other_abbrev").replaceAll(".debug_line", ".other_line"),
    /cannot be read/,
  ],
])(
  "with %s debug information, the page says so and shows the disassembly",
  async (_, spoil, note) => {
    const { page, text, press, enter } = await visit();
    const buffer = Buffer.from(spoil(readFileSync(guestPath("overflow"), "latin1")), "latin1");
    await page.setInputFiles("#file", { name: "spoilt.elf", mimeType: "", buffer });
    await text("#notes").toMatch(note);
    expect(await page.isVisible("#source")).toBe(false);
    await press("c");
    await text("#status").toBe("Exited with code 0");
    await enter("m", "sensors+24");
    await press("w");
    await text("#place").toMatch(/^strcpy\+/);
  },
);
