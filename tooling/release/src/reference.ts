// Writes the API reference to docs/api. It fails if anything public lacks a doc comment.
import { join } from "node:path";
import { ROOT } from "@tickback/presets";
import {
  Application,
  type Context,
  Converter,
  DeclarationReflection,
  ReflectionKind,
} from "typedoc";
import { LIBRARIES } from "./published.js";

/** Exports that serve other packages and their authors. Each package lists them on a page apart. */
const PLUMBING = new Set([
  ...["checkBytes", "checkOptions", "checkSynchronous", "compareLines", "describeValue", "isBytes"],
  ...["statePath", "quoteLabel", "crc32", "checkBlockSize", "offsetInBlock"],
  ...["checkChangeSource", "noteRestored", "SharedCaptures", "CaptureMeter"],
]);

const out = join(ROOT, "docs/api");
const app = await Application.bootstrap({
  name: "Tickback",
  entryPoints: LIBRARIES.map(({ directory }) => join(directory, "src/index.ts")),
  tsconfig: join(ROOT, "tooling/release/tsconfig.reference.json"),
  readme: "none",
  logLevel: "Warn",
  disableSources: true,
  excludeExternals: true,
  excludeInternal: true,
  skipErrorChecking: true,
  packagesRequiringDocumentation: LIBRARIES.map(({ name }) => `@tickback/${name}`),
  // A base class or a plain type may go unexported; the API reports show those.
  validation: { notDocumented: true, notExported: false, invalidLink: true },
});
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }: Context) => {
  for (const module of project.children ?? []) {
    module.name = `@tickback/${module.name.split("/")[1]}`;
    const members = module.children?.filter(({ name }) => PLUMBING.has(name)) ?? [];
    if (members.length === 0) continue;
    const page = new DeclarationReflection("plumbing", ReflectionKind.Module, module);
    project.registerReflection(page, undefined, undefined);
    module.addChild(page);
    for (const member of members) {
      module.removeChild(member);
      member.parent = page;
      page.addChild(member);
    }
  }
});

const project = await app.convert();
if (project) {
  app.validate(project);
  await app.generateDocs(project, out);
  console.log(join(out, "index.html"));
}
if (app.logger.hasErrors() || app.logger.hasWarnings()) process.exitCode = 1;
