import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compileFreestanding, COMPILER, COMPILER_PACKAGE } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { runOnQemu, scratchFile } from "../test/qemu.js";
import { withoutTranslation, withTranslation } from "../test/streams/stream.js";
import { Machine, parseElf } from "./index.js";

const SOURCE = fileURLToPath(new URL("../test/supervisor.c", import.meta.url));

test.each([32, 64])(
  "privileges, delegation, counters, paging and PMP are as on QEMU, on RV%i",
  (xlen) => {
    requireProgram(COMPILER, COMPILER_PACKAGE);
    const [file, serial] = [scratchFile("supervisor.elf"), scratchFile("serial")];
    compileFreestanding(SOURCE, xlen, file);
    expect(runOnQemu(xlen, file, `file:${serial}`).status).toBe(0);
    const expected = readFileSync(serial, "latin1").split("\n");
    expect(expected.length).toBeGreaterThan(400);

    for (const way of [withoutTranslation, withTranslation]) {
      let output = "";
      const onOutput = (bytes) => (output += Buffer.from(bytes).toString("latin1"));
      const program = parseElf(readFileSync(file), "supervisor.elf");
      const stop = way(() => new Machine(program, { machine: "virt", onOutput }).run(1e8));
      expect(output.split("\n"), way.name).toEqual(expected);
      expect(stop).toEqual({ reason: "exit", exitCode: 0 });
    }
  },
);
