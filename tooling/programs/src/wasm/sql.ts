import { closureVariables } from "@tickback/checkpoint-core";
import type { Database } from "sql.js";
import { digestOf, inputAt } from "../program.js";
import { type Adopt, GROWTH_FRAME, hasLargeArgument, LARGE_BYTES, textOf } from "./wasm-program.js";
import type { WasmProgram } from "./wasm-program.js";

/**
 * sql.js with its default database, whose file is in Emscripten's file system. A trigger calls a
 * function of the host. Transactions span frames, so some checkpoints hold an open journal.
 */
export async function setUpSql(adopt: Adopt): Promise<WasmProgram<Database>> {
  const { default: initSqlJs } = await import("sql.js");
  const { value: SQL, state } = await adopt(() => initSqlJs(), { scriptName: "app" });
  Object.defineProperty(SQL.Database.prototype, "filename", { get: () => "main.db", set() {} });
  const db = new SQL.Database();
  const glue = Object.entries(closureVariables(SQL.Database));
  const files = Object.fromEntries(glue.filter(([, value]) => Array.isArray(value)));
  const host = { tickets: 0 };
  db.create_function("ticket", () => ++host.tickets);
  // With so small a cache, nearly every query reads the file.
  db.run(`PRAGMA cache_size = 4;
    CREATE TABLE notes (id INTEGER PRIMARY KEY, ticket, body);
    CREATE TRIGGER stamp AFTER INSERT ON notes
      BEGIN UPDATE notes SET ticket = ticket() WHERE id = new.id; END`);
  const ballast = db.prepare("SELECT ?");
  let shown = "";
  return {
    library: db,
    entries: { wasm: state, db, files, host },
    options: {},
    step(frame) {
      const input = inputAt(frame);
      if (frame === GROWTH_FRAME) ballast.bind([new Uint8Array(24e6)]);
      if (frame % 4 === 1) db.run("SAVEPOINT batch");
      const body = textOf(input, hasLargeArgument(frame) ? LARGE_BYTES : 3000);
      db.run("INSERT INTO notes (body) VALUES (?)", [body]);
      if (frame % 7 === 6) db.run("DELETE FROM notes WHERE id % 5 = ?", [input % 5]);
      if (frame % 8 === 7) db.run("ROLLBACK TO batch");
      if (frame % 4 === 3) db.run("RELEASE batch");
      shown = JSON.stringify(db.exec("SELECT ticket(); SELECT * FROM notes; PRAGMA quick_check"));
    },
    digest: () => digestOf(Buffer.from(shown)),
  };
}
