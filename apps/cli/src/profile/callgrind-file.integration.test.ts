import { guestPath } from "@tickback/guests";
import { requireProgram } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { execute, tickback, useScratchFolder } from "../../test/command.js";
import { json } from "../../test/stores.js";
import { writeCallgrindFile } from "./callgrind-file.js";

const scratch = useScratchFolder();

/** The total and the functions, as Valgrind's own reader gives them. */
function annotate(path) {
  const reader = requireProgram("callgrind_annotate", "valgrind");
  const { status, stdout, stderr } = execute(reader, ["--threshold=100", "--auto=no", path]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const rows = stdout.matchAll(/^ *([\d,]+) \([ \d.]+%\) +(?:\?\?\?:)?(.*)$/gm);
  return Object.fromEntries(
    Array.from(rows, ([, count, name]) => [name, Number(count.replaceAll(",", ""))]),
  );
}

test("callgrind_annotate reads a run's profile with the counts of the JSON", () => {
  const [store, file] = [scratch("run"), scratch("callgrind.out")];
  tickback("run", guestPath("workload"), "--store", store, "--max-instructions", "2M");
  const { functions } = json("profile", store, "--callgrind", file);
  expect(annotate(file)).toEqual({ "PROGRAM TOTALS": 2e6, ...functions });
});

test("no name is taken for a part of the format", () => {
  const functions = [
    ["(2)", 2 ** 40],
    ["a\nfn=b", 2],
    ["", 1],
  ];
  writeCallgrindFile(scratch("names"), "x\nevents: y", { instructions: 2 ** 40 + 3, functions });
  expect(annotate(scratch("names"))).toEqual({
    "PROGRAM TOTALS": 2 ** 40 + 3,
    "(2)": 2 ** 40,
    "a\\x0afn=b": 2,
    "???": 1,
  });
});
