#!/usr/bin/env node
import { createRequire } from "node:module";

// Start-up counts in the time of every run, so a run that needs less loads less.
const [command, ...rest] = process.argv.slice(2);
if (command === "run" && !rest.some((word) => /^--(store|gdb)/.test(word))) {
  createRequire(import.meta.url)("./plain-run.cjs");
} else {
  await import("./all-commands.js");
}
