import { addCopyCommand } from "./commands/copy.js";
import { addDemoCommand } from "./commands/demo.js";
import { addDiffCommand } from "./commands/diff.js";
import { addListCommand } from "./commands/list.js";
import { addProfileCommand } from "./commands/profile.js";
import { addPruneCommand } from "./commands/prune.js";
import { addRepairCommand } from "./commands/repair.js";
import { addResumeCommand } from "./commands/resume.js";
import { addRunCommand } from "./commands/run.js";
import { addSalvageCommand } from "./commands/salvage.js";
import { addVerifyCommand } from "./commands/verify.js";
import { addWebCommand } from "./commands/web.js";
import { addWorkerCommand } from "./commands/worker.js";
import { main } from "./main.js";

await main([
  addDemoCommand,
  addRunCommand,
  addResumeCommand,
  addListCommand,
  addVerifyCommand,
  addRepairCommand,
  addSalvageCommand,
  addDiffCommand,
  addPruneCommand,
  addCopyCommand,
  addProfileCommand,
  addWorkerCommand,
  addWebCommand,
]);
