import { copyFileSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "@tickback/presets";
import ts from "typescript";
import { LIBRARIES } from "./published.js";
import type { Sample } from "./samples.js";
import { run } from "./shell.js";

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  types: ["node"],
  typeRoots: [join(ROOT, "node_modules/@types")],
  // The index of jsnes's types leaves out extensions, which only a bundler's rules allow.
  paths: { jsnes: [join(ROOT, "tooling/programs/node_modules/jsnes/src/nes.d.ts")] },
  skipLibCheck: true,
  inlineSourceMap: true,
};

/** The packages from npm that samples use, by the member of the workspace that installs them. */
const OTHER_PACKAGES = {
  "tooling/release": ["@aws-sdk"],
  "tooling/programs": [
    ...["@types", "avr8js", "jsnes", "matter-js", "planck"],
    ...["@dimforge", "pyodide", "quickjs-emscripten", "sql.js"],
  ],
};

/** A user's project, in which the built libraries are installed. */
export class SampleProject {
  readonly #folder: string;
  readonly #host = ts.createCompilerHost(OPTIONS);
  #numSamples = 0;

  constructor(folder: string) {
    this.#folder = folder;
    const scope = join(folder, "node_modules/@tickback");
    mkdirSync(scope, { recursive: true });
    for (const { name, directory } of LIBRARIES) symlinkSync(directory, join(scope, name));
    for (const [member, names] of Object.entries(OTHER_PACKAGES)) {
      for (const name of names) {
        symlinkSync(join(ROOT, member, "node_modules", name), join(folder, "node_modules", name));
      }
    }
    writeFileSync(join(folder, "package.json"), `{ "type": "module" }`);
    copyFileSync(new URL("sample-output.ts", import.meta.url), join(folder, "sample-output.ts"));

    // Parsing the declarations anew would take most of the time of each sample.
    const parsed = new Map<string, ts.SourceFile | undefined>();
    const parse = this.#host.getSourceFile.bind(this.#host);
    this.#host.getSourceFile = (file, version) => {
      if (!parsed.has(file)) parsed.set(file, parse(file, version));
      return parsed.get(file);
    };
  }

  /** Compiles a sample and runs it in an empty folder. It rejects if either fails. */
  async check({ source, isRun }: Sample): Promise<void> {
    const stem = join(this.#folder, `sample-${this.#numSamples++}`);
    writeFileSync(`${stem}.ts`, source);
    const program = ts.createProgram([`${stem}.ts`], OPTIONS, this.#host);
    const errors = ts.getPreEmitDiagnostics(program);
    if (errors.length > 0) throw new Error(ts.formatDiagnostics(errors, this.#host));
    if (!isRun) return;
    program.emit();
    await run(mkdtempSync(stem), [process.execPath, "--enable-source-maps", `${stem}.js`]);
  }
}
