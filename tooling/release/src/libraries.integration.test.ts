import { readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "@tickback/presets";
import { beforeAll, describe, expect, test } from "vitest";
import { LIBRARIES } from "./published.js";
import { useScratchFolders } from "./scratch.js";
import { run } from "./shell.js";
import { install, pack } from "./tarballs.js";

const newFolder = useScratchFolders();
let tarballs;
beforeAll(async () => void (tarballs = await pack(newFolder("tarballs"))));

const TSC = [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"), "--strict"];
const NODE_TYPES = ["--typeRoots", join(ROOT, "node_modules/@types"), "--types", "node"];

test.each(["archdata", "serialization"])("installing %s brings in nothing else", async (name) => {
  const project = newFolder(`only-${name}`);
  await install(project, tarballs, [name]);
  const list = (path) => readdirSync(join(project, path)).filter((entry) => entry[0] !== ".");
  expect([list("node_modules"), list("node_modules/@tickback")]).toEqual([["@tickback"], [name]]);
});

test("the README's install script brings in a package and all that it builds on", async () => {
  const project = newFolder("a project");
  writeFileSync(join(project, "package.json"), "{}");
  const from = dirname(tarballs.adopt);
  const script = [process.execPath, join(ROOT, "tooling/release/src/install.js"), "--from", from];
  await run(project, [...script, "nothing"], 1);
  await run(project, [...script, "adopt"]);
  const use = `import("@tickback/adopt").then((all) => console.log(typeof all.rewindable))`;
  expect(await run(project, [process.execPath, "-e", use])).toBe("function\n");
});

describe("each library, installed alone", () => {
  const parent = newFolder("alone");
  const useOf = ({ name }) => join(name, "use.mts");
  beforeAll(async () => {
    for (const library of LIBRARIES) {
      await install(newFolder(join("alone", library.name)), tarballs, [library.name]);
      const source = `import * as library from "@tickback/${library.name}";
        console.log(Object.keys(library).length);`;
      writeFileSync(join(parent, useOf(library)), source);
    }
  }, 600_000);

  test("type-checks without the DOM's types, and loads", async () => {
    const options = ["--module", "nodenext", "--lib", "es2023", ...NODE_TYPES];
    await run(parent, [...TSC, ...options, ...LIBRARIES.map(useOf)]);
    for (const { name } of LIBRARIES) {
      const numExports = await run(parent, [process.execPath, join(name, "use.mjs")]);
      expect(Number(numExports)).toBeGreaterThan(0);
    }
  });

  test("type-checks without Node's types, if it runs in a browser", async () => {
    const files = LIBRARIES.filter(({ runsInBrowser }) => runsInBrowser).map(useOf);
    expect(await run(parent, [...TSC, "--module", "preserve", "--noEmit", ...files])).toBe("");
  });

  test.each([
    ["ESM", "count.mjs", `import { resumable, rewindable } from "@tickback/adopt";`],
    ["CommonJS", "count.cjs", `const { resumable, rewindable } = require("@tickback/adopt");`],
  ])("adopt alone rewinds, and resumes from a folder, in %s", async (_, file, imports) => {
    const source = `${imports}
      const game = { runs: [] };
      resumable({ game }, process.argv[2]).then(async (saves) => {
        game.runs.push({ number: game.runs.length + 1 });
        const history = rewindable({ game });
        game.runs = [];
        history.loadCheckpoint(history.headId);
        await saves.createCheckpoint();
        await saves.close();
        console.log(game.runs.map(({ number }) => number).join());
      });`;
    const project = join(parent, "adopt");
    writeFileSync(join(project, file), source);
    const count = () => run(project, [process.execPath, file, `${file}.store`]);
    expect([await count(), await count()]).toEqual(["1\n", "1,2\n"]);
  });
});

describe("a selection of packages in an empty project", () => {
  const NAMES = {
    archdata: "MemoryObject, TreeNode",
    "checkpoint-fast": "FastCheckpointer",
    "checkpoint-file": "FileStorage",
    "checkpoint-storage": "PersistentCheckpointer",
  };
  const PROGRAM = `
    async function main() {
      const top = new TreeNode(null, "top");
      const ram = new MemoryObject(top, "ram", { blockSize: 4096, size: 2n ** 64n, fill: 0 });
      top.finalize();
      const storage = await FileStorage.open(process.argv[2]);
      const stored = await PersistentCheckpointer.open(top, { storage });
      await stored.loadLatest();
      ram.writeUint32(2n ** 63n, ram.readUint32(2n ** 63n) + 1);
      const history = new FastCheckpointer(top);
      const counted = history.createHead();
      ram.writeUint32(2n ** 63n, 99);
      history.loadCheckpoint(counted);
      await stored.createCheckpoint();
      await stored.close();
      console.log(String(ram.readUint32(2n ** 63n)));
    }
    main();`;
  const withImports = (line) =>
    Object.entries(NAMES)
      .map(([name, members]) => line(`{ ${members} }`, `"@tickback/${name}"`))
      .join("\n") + PROGRAM;
  const imported = withImports((members, name) => `import ${members} from ${name};`);
  const required = withImports((members, name) => `const ${members} = require(${name});`);

  const compile = [...TSC, "--module", "nodenext", "--skipLibCheck", ...NODE_TYPES];
  const project = newFolder("selection");
  beforeAll(() => install(project, tarballs, Object.keys(NAMES)));

  test.each([
    ["ESM", "plain.mjs", imported],
    ["CommonJS", "plain.cjs", required],
    ["TypeScript as ESM", "typed.mts", imported],
    ["TypeScript as CommonJS", "typed.cts", imported],
  ])("rewinds and resumes from %s", async (_, file, source) => {
    writeFileSync(join(project, file), source);
    const script = file.replace(/ts$/, "js");
    if (script !== file) await run(project, [...compile, file]);
    const count = () => run(project, [process.execPath, script, `${file}.store`]);
    expect([await count(), await count()]).toEqual(["1\n", "2\n"]);
  });

  test("has types that refuse a wrong call", async () => {
    writeFileSync(join(project, "wrong.mts"), imported.replace("4096", `"4096"`));
    expect(await run(project, [...compile, "wrong.mts"], 2)).toContain(
      "not assignable to type 'number'",
    );
  });
});
