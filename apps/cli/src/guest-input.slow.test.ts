import { spawnSync } from "node:child_process";
import { appendFileSync, closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { guestPath } from "@tickback/guests";
import { expect, test } from "vitest";
import { COMMAND, needsPosix, tickback, useScratchFolder } from "../test/command.js";

const scratch = useScratchFolder();

test("standard input reaches the guest, and resume --from replays it from the log", () => {
  const [store, first, second] = ["store", "first.json", "second.json"].map(scratch);
  const args = [COMMAND, "run", guestPath("echo"), "--store", store, "--report", first];
  const { stdout, status } = spawnSync(process.execPath, args, { input: "abc.", encoding: "utf8" });
  expect([status, stdout]).toEqual([0, expect.stringContaining("ABC\n4 bytes")]);
  expect(tickback("resume", store, "--from", "start", "--report", second).stdout).toBe(stdout);
  expect(readFileSync(second, "utf8")).toBe(readFileSync(first, "utf8"));
});

test("a guest that only prints leaves standard input alone", ({ skip }) => {
  needsPosix(skip, "sh");
  const script = '"$0" "$1" run "$2" --max-instructions 50000000 >/dev/null; cat';
  const args = ["-c", script, process.execPath, COMMAND, guestPath("workload")];
  expect(spawnSync("sh", args, { input: "kept", encoding: "utf8" }).stdout).toBe("kept");
});

const LINES = Array.from({ length: 15_000 }, (_, i) => `line ${i}\n`).join("");
const echoOf = (text) =>
  `Type something; a full stop ends it.\n${text.toUpperCase()}\n${text.length + 1} bytes\n`;

function withFile(path, ...args) {
  const stdio = [openSync(path, "r"), "pipe", "pipe"];
  const result = spawnSync(process.execPath, [COMMAND, ...args], { stdio, encoding: "utf8" });
  closeSync(stdio[0]);
  return result;
}

/** Runs the echoing guest with `path` as its input, until it has printed `size` bytes. */
function echoUntil(size, path, store) {
  let { stdout } = tickback("run", guestPath("echo"), "--store", store, "--max-instructions=0");
  for (let limit = 1; stdout.length < size; limit *= 2) {
    stdout += withFile(path, "resume", store, `--max-instructions=${limit}M`).stdout;
  }
  return stdout;
}

test("the same file goes on where it was left: after resumes, grown, and from an older checkpoint", () => {
  const [path, store] = ["growing", "file-store"].map(scratch);
  writeFileSync(path, LINES);
  const first = echoUntil(LINES.length, path, store);
  appendFileSync(path, `${LINES}.`);
  expect(withFile(path, "resume", store, "--from=start").stdout).toBe(echoOf(LINES + LINES));
  expect(echoOf(LINES + LINES).startsWith(first)).toBe(true);
});

test("--new-input starts a branch with other input", () => {
  const [path, store] = ["old-input", "branched-store"].map(scratch);
  writeFileSync(path, "old.");
  withFile(path, "run", guestPath("echo"), "--store", store);
  const again = tickback("resume", store, "--from=start");
  expect(again.stdout).toBe(echoOf("old"));
  expect(again.stderr).toContain("gets 4 bytes of recorded input again");
  // No byte of the file counts as read any more.
  expect(withFile(path, "resume", store, "--from=start", "--new-input").stdout).toBe(echoOf("old"));
  writeFileSync(path, "newer.");
  const fresh = withFile(path, "resume", store, "--from=start", "--new-input");
  expect([fresh.stdout, fresh.stderr.includes("recorded")]).toEqual([echoOf("newer"), false]);
  expect(tickback("profile", store).status).toBe(0);
  expect(tickback("resume", store, "--from=1", "--new-input").stderr).toContain("already exited");
});

test("a pipe is appended whole, with a warning if it starts like earlier input", () => {
  const [path, store, text] = [scratch("piped"), scratch("pipe-store"), LINES.slice(0, 1000)];
  writeFileSync(path, text);
  const first = echoUntil(text.length, path, store);
  const options = { input: `${text}.`, encoding: "utf8" };
  const { stdout, stderr } = spawnSync(process.execPath, [COMMAND, "resume", store], options);
  expect(first + stdout).toBe(echoOf(text + text));
  expect(stderr).toContain("is appended whole to the 1,000 bytes");
});

test.each([
  [
    "a file that starts like piped input is appended",
    [
      ["|", "1\n"],
      ["b", "1\n2\n3\n."],
    ],
    "1\n1\n2\n3\n",
  ],
  [
    "a file made of earlier inputs is appended",
    [
      ["a", "add\n"],
      ["b", "list\n"],
      ["c", "quit\n"],
      ["d", "add\nquit\nbye."],
    ],
    "add\nlist\nquit\nadd\nquit\nbye",
  ],
  [
    "a grown file goes on after other input",
    [
      ["a", "one\n"],
      ["|", "x"],
      ["a", "one\ntwo\n."],
    ],
    "one\nxtwo\n",
  ],
])("%s", (title, steps, expected) => {
  const store = scratch(title);
  const outputs = steps.map(([name, input], i) => {
    const command = i === 0 ? ["run", guestPath("echo"), "--store", store] : ["resume", store];
    const args = [...command, `--max-instructions=${2 * (i + 1)}M`];
    if (name === "|")
      return spawnSync(process.execPath, [COMMAND, ...args], { input, encoding: "utf8" });
    writeFileSync(`${store}.${name}`, input);
    return withFile(`${store}.${name}`, ...args);
  });
  expect(outputs.map(({ stdout }) => stdout).join("")).toBe(echoOf(expected));
});
