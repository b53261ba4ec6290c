import { ArchData, TreeNode } from "@tickback/archdata";
import { StateSet } from "@tickback/checkpoint-core";
import { Random, thrownBy } from "@tickback/test-kit";
import { expect, test, vi } from "vitest";
import { History } from "./history.js";
import { FastCheckpointer } from "./index.js";

const LINE = 8;
const SIZE = 2 * LINE;

function pieceIn(owner, name, Kind = ArchData, options = {}) {
  const data = new Kind(owner, name, { lineSize: LINE, fill: 0, ...options });
  data.layoutRange(SIZE);
  return data;
}

function setUp(count) {
  const top = new TreeNode(null, "top");
  const pieces = Array.from({ length: count }, (_, i) => pieceIn(new TreeNode(top, `n${i}`), "d"));
  top.finalize();
  return { top, pieces };
}

const contentOf = (data) => Array.from({ length: SIZE }, (_, at) => data.readUint8(at));

/** Keeps a number outside its lines, so it must be asked each time. */
class WithExtra extends ArchData {
  extra = 0;
  #extras = new WeakMap();

  capture() {
    const image = super.capture();
    this.#extras.set(image, this.extra);
    return image;
  }

  restore(source) {
    super.restore(source);
    this.extra = this.#extras.get(source) ?? this.extra;
  }
}

/** A user's state with no content, which logs its calls and runs a hook in each. */
function hookIn(owner, name, log = []) {
  const state = { path: `${owner.location}.${name}`, hooks: {} };
  const results = { capture: { byteSize: 0 }, restore: undefined, compare: [], release: undefined };
  for (const [method, result] of Object.entries(results)) {
    state[method] = () => {
      log.push(`${name}.${method}`);
      state.hooks[method]?.();
      return result;
    };
  }
  owner.attach(state);
  return state;
}

test.each(Array.from({ length: 12 }, (_, seed) => seed))(
  "many pieces, written in every way, agree with full copies (seed %i)",
  (seed) => {
    const random = new Random(seed);
    const top = new TreeNode(null, "top");
    const count = [1, 8, 9, 33, 70, 3][seed % 6];
    let hook;
    const pieces = Array.from({ length: count }, (_, i) => {
      if (i === count >> 1 && seed % 4 > 0) hook = hookIn(top, "hook");
      const data = pieceIn(top, `p${i}`, i % 7 === 2 ? WithExtra : ArchData, {
        canFreeLines: i % 5 !== 1,
      });
      return { data, shortcut: data.getShortcut(0), pin: undefined };
    });
    top.finalize();
    let copies = pieces.map(() => Array(SIZE + 1).fill(0));
    const copyAll = (from) => from.map((copy) => [...copy]);
    const check = () => {
      const live = pieces.map(({ data }) => [...contentOf(data), data.extra ?? 0]);
      expect(live.join(" ")).toBe(copies.join(" "));
    };
    const sides = [0, 1].map(() => {
      const history = new FastCheckpointer(top);
      return { history, saved: new Map([[history.createHead(), copyAll(copies)]]) };
    });
    const write = (index) => {
      const piece = pieces[index];
      const { data } = piece;
      const [at, value] = [random.below(SIZE), random.below(256)];
      const line = at >= LINE ? 1 : 0;
      const way = random.below(12);
      if (way === 0) {
        data.clean();
        copies[index].fill(0, 0, SIZE);
      } else if (way === 1) {
        const other = random.below(count);
        data.updateFrom(pieces[other].data);
        copies[index].splice(0, SIZE, ...copies[other].slice(0, SIZE));
      } else if (way === 2) {
        const bytes = random.bytes(LINE);
        data.restore([{ index: line, bytes }]);
        copies[index].splice(line * LINE, LINE, ...bytes);
      } else if (way === 3) {
        (piece.pin ??= data.pinLine(0)).bytes[at % LINE] = copies[index][at % LINE] = value;
      } else if (way < 6) {
        piece.pin?.release();
        piece.pin = undefined;
      } else if (way === 6 && data instanceof WithExtra) {
        data.extra = copies[index][SIZE] = value;
      } else {
        copies[index][at] = value;
        if (way === 7) piece.shortcut.writeUint8(at, value);
        else if (way === 8) data.write(at, Uint8Array.of(value));
        else if (way === 9) data.getLine(at).writeUint8(at % LINE, value);
        else data.writeUint8(at, value);
      }
    };

    for (let step = 0; step < 300; step++) {
      const { history, saved } = random.pick(sides);
      const id = random.below(3) === 0 ? history.currentId : random.pick([...saved.keys()]);
      const choice = random.below(100);
      if (choice < 40) {
        write(random.below(random.below(2) === 0 ? count : Math.min(count, 3)));
      } else if (choice < 60) {
        saved.set(history.createCheckpoint(), copyAll(copies));
      } else if (choice < 72) {
        history.loadCheckpoint(id);
        copies = copyAll(saved.get(id));
      } else if (choice < 84 && id !== 0) {
        history.deleteCheckpoint(id);
        saved.delete(id);
      } else if (choice < 86) {
        history.forgetCurrent();
      } else if (choice < 92 && hook) {
        const method = random.pick(["capture", "restore"]);
        hook.hooks[method] = () => {
          hook.hooks = {};
          // Whether or not the load had to touch this earlier piece, the write is undone.
          if (method === "restore" && count > 1) pieces[random.below(count >> 1)].data.clean();
          throw new Error("broken");
        };
        const isLoad = method === "restore" || random.below(2) === 0;
        const call = () => (isLoad ? history.loadCheckpoint(id) : history.createCheckpoint());
        expect(thrownBy(call).code).toBe(`${method.toUpperCase()}_FAILED`);
      } else {
        const other = random.pick([...saved.keys()]);
        const bytesOf = (of, index) => String(saved.get(of)[index].slice(0, SIZE));
        const differing = pieces.filter((_, index) => bytesOf(id, index) !== bytesOf(other, index));
        expect([...new Set(history.diff(id, other).map(({ path }) => path))]).toEqual(
          differing.map(({ data }) => data.path),
        );
        expect(history.totalMemoryUse).toBeGreaterThan(history.contentMemoryUse);
      }
      check();
    }

    for (const { history, saved } of sides) {
      for (const [id, expected] of saved) {
        history.loadCheckpoint(id);
        copies = expected;
        check();
      }
      for (const id of saved.keys()) if (id !== 0) history.deleteCheckpoint(id);
      const { contentMemoryUse, totalMemoryUse } = history.head;
      expect(history).toMatchObject({ contentMemoryUse, totalMemoryUse });
      history.dispose();
    }
    for (const { data } of pieces) {
      data.save();
      expect(data.heldBytes).toBe(data.numAllocatedLines * LINE);
    }
  },
);

test("a checkpoint, a load, a diff and a deletion call only the piece that changed", () => {
  const { top, pieces } = setUp(1100);
  const methods = ["capture", "restore", "compare", "release"];
  const spies = methods.map((method) => vi.spyOn(ArchData.prototype, method));
  const history = new FastCheckpointer(top);
  try {
    history.createHead();
    const before = history.totalMemoryUse;
    for (const spy of spies) spy.mockClear();
    pieces[1050].writeUint32(0, 1);
    const id = history.createCheckpoint();
    expect(history.totalMemoryUse - before).toBeLessThan(1000);
    expect(history.diff(0, id)).toEqual([{ path: "top.n1050.d", offset: 0, size: 1 }]);
    history.loadCheckpoint(0);
    history.loadCheckpoint(id);
    history.deleteCheckpoint(id);
    history.createCheckpoint();
    const called = spies.map((spy) => [...new Set(spy.mock.contexts)].map(({ path }) => path));
    expect(called).toEqual(methods.map(() => ["top.n1050.d"]));
  } finally {
    vi.restoreAllMocks();
  }
});

test("a user's own state gets every call, in tree order", () => {
  const top = new TreeNode(null, "top");
  const log = [];
  hookIn(top, "a", log);
  pieceIn(top, "between");
  hookIn(top, "b", log);
  top.finalize();
  const history = new FastCheckpointer(top);
  history.createCheckpoint();
  history.loadCheckpoint(1);
  history.diff(1, 1);
  history.deleteCheckpoint(1);
  const calls = ["capture", "capture", "capture", "restore", "release", "compare", "release"];
  expect(log).toEqual(calls.flatMap((method) => [`a.${method}`, `b.${method}`]));
});

test("a state that writes to a later piece is captured and restored before that piece", () => {
  const top = new TreeNode(null, "top");
  const { hooks } = hookIn(top, "cache");
  const data = pieceIn(top, "data");
  top.finalize();
  const history = new FastCheckpointer(top);
  history.createHead();
  hooks.capture = () => data.writeUint8(0, 7);
  const id = history.createCheckpoint();
  delete hooks.capture;
  hooks.restore = () => data.writeUint8(0, 9);
  history.loadCheckpoint(id);
  expect(data.readUint8(0)).toBe(7);
});

test("load listeners run on unchanged nodes, however late they are added", () => {
  const { top, pieces } = setUp(3);
  const history = new FastCheckpointer(top);
  const seen = [];
  history.loadCheckpoint(history.createHead());
  pieces[0].ownerNode.onAfterLoad(() => {
    seen.push("first");
    pieces[1].writeUint8(0, 5);
    pieces[2].ownerNode.onAfterLoad(() => seen.push("last"));
  });
  history.loadCheckpoint(0);
  expect(seen).toEqual(["first", "last"]);
  expect(history.diff(0, history.createCheckpoint())).toMatchObject([{ path: "top.n1.d" }]);
});

test("lent images outlive their checkpoint, and an unchanged piece lends its parent's", () => {
  const { top, pieces } = setUp(2);
  const history = new History(new StateSet(top));
  const loans = [1, 2].map((value) => {
    pieces[1].writeUint8(0, value);
    const images = history.captures.capture();
    return history.lend(history.append(0, undefined, { images, sinceSnapshot: 0 }));
  });
  for (const id of [1, 0]) history.remove(id);
  pieces[1].clean();
  expect(loans[1].images[0]).toBe(loans[0].images[0]);
  const byte = new Uint8Array(1);
  expect(loans.map(({ images }) => (images[1].read(0, byte), byte[0]))).toEqual([1, 2]);
  for (const loan of [...loans, ...loans]) loan.release();
  expect(pieces[1].heldBytes).toBe(0);
});
