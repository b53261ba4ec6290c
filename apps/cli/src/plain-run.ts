// `tickback run` with no store and no debugger. The build makes it one file with half the code.
import { addRunCommand } from "./commands/run.js";
import { main } from "./main.js";

void main([addRunCommand]);
