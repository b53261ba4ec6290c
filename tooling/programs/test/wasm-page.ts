import RAPIER from "@dimforge/rapier3d-compat";
import { resumable, rewindable } from "@tickback/adopt";
import { adoptWasm } from "@tickback/wasm";
import { newQuickJSWASMModule } from "quickjs-emscripten";
import initSqlJs from "sql.js";

const GROWTH_FRAME = 3;
const FRAMES = 8;

/** Each gives its entries, its options, and a step that says what it computed. */
const PROGRAMS = {
  async QuickJS(adopt) {
    const { value: vm, state } = await adopt(async () =>
      (await newQuickJSWASMModule()).newContext(),
    );
    const run = (code) => vm.unwrapResult(vm.evalCode(code)).consume((handle) => vm.dump(handle));
    run("var kept = []");
    const step = (frame) =>
      run(`kept.push(new Uint8Array(${frame === GROWTH_FRAME ? 2e7 : 1}), ["${"x".repeat(1e5)}"]);
        kept.map((item) => (item[item.length - 1] += ${frame}).toString().slice(-9)).join()`);
    return { entries: { wasm: state, vm }, step };
  },

  async "sql.js"(adopt) {
    const { value: SQL, state } = await adopt(() => initSqlJs({ locateFile: () => "/sql.wasm" }));
    const db = new SQL.Database();
    db.run("ATTACH ':memory:' AS kept; CREATE TABLE kept.notes (frame, body)");
    const step = (frame) => {
      const size = frame === GROWTH_FRAME ? 2e7 : 10;
      db.run("INSERT INTO notes VALUES (?, ? || hex(zeroblob(? / 2)))", [
        frame,
        "x".repeat(1e5),
        size,
      ]);
      return JSON.stringify(db.exec("SELECT rowid, frame, length(body) FROM notes"));
    };
    return { entries: { wasm: state }, step };
  },

  async Rapier(adopt) {
    const { state } = await adopt(() => RAPIER.init());
    const { ColliderDesc, RigidBodyDesc, World } = RAPIER;
    const world = new World({ x: 0, y: -10, z: 0 });
    world.step();
    const step = (frame) => {
      if (frame === GROWTH_FRAME) {
        const heights = new Float32Array(700 ** 2);
        world.createCollider(ColliderDesc.heightfield(699, 699, heights, { x: 700, y: 1, z: 700 }));
      }
      const body = world.createRigidBody(RigidBodyDesc.dynamic().setTranslation(frame / 3, 0.4, 0));
      world.createCollider(ColliderDesc.ball(0.5), body);
      world.step();
      return JSON.stringify(world.bodies.getAll().map((each) => each.translation()));
    };
    const classes = Object.values(RAPIER).filter((value) => typeof value === "function");
    return { entries: { wasm: state, world }, options: { classes }, step };
  },
};

const play = ({ step }, from, to = FRAMES) =>
  Array.from({ length: to - from }, (_, offset) => step(from + offset));
const sizeOf = ({ entries }) => entries.wasm.memories[0].buffer.byteLength;

/** Each is the whole life of one page. */
globalThis.lives = {
  unbroken: async (name) =>
    play(await PROGRAMS[name](async (load) => ({ value: await load() })), 0),

  async rewind(name, frames) {
    const program = await PROGRAMS[name](adoptWasm);
    const history = rewindable(program.entries, program.options);
    const sizes = [sizeOf(program)];
    const ids = [history.currentId];
    for (let frame = 0; frame < FRAMES; frame++) {
      program.step(frame);
      ids.push(history.createCheckpoint());
    }
    sizes.push(sizeOf(program));
    const replays = frames.map((frame) => {
      history.loadCheckpoint(ids[frame]);
      return play(program, frame);
    });
    return { replays, sizes: [...sizes, sizeOf(program)] };
  },

  /** The store is left open, as when a tab is closed. */
  async resume(name, to) {
    const program = await PROGRAMS[name](adoptWasm);
    const clock = { frame: 0 };
    const saves = await resumable({ ...program.entries, clock }, name, program.options);
    const results = play(program, clock.frame, to);
    clock.frame = to;
    await saves.createCheckpoint();
    return results;
  },
};
