// The test runner resolves these by name. package.json cannot list them: the build refuses a cycle.
import * as archdata from "@tickback/archdata";
import * as history from "@tickback/checkpoint-storage";
import type { Library } from "./job.js";

export const library: Library = { ...archdata, ...history };
