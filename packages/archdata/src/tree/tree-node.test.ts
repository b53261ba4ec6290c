import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { ArchData, MemoryObject, TreeNode } from "../index.js";

test("state is collected node by node, a node's own before its children's", () => {
  const top = new TreeNode(null, "top");
  const [a, b] = [new TreeNode(top, "a"), new TreeNode(top, "b")];
  new ArchData(b, "x");
  new ArchData(new TreeNode(a, "deep"), "y");
  new ArchData(a, "z");
  new ArchData(top, "own");
  const paths = top.collectStates().map((state) => state.path);
  expect(paths).toEqual(["top.own", "top.a.z", "top.a.deep.y", "top.b.x"]);
  expect(top.children).toEqual([a, b]);
});

test("finalize lays out and closes the whole subtree", () => {
  const top = new TreeNode(null, "top");
  const core = new TreeNode(top, "core");
  const regs = new ArchData(core, "regs");
  top.finalize();
  top.finalize();
  expect([core.isFinalized, regs.isLaidOut]).toEqual([true, true]);
  expect(thrownBy(() => new TreeNode(core, "late"))).toMatchObject({ code: "FINALIZED" });
  expect(thrownBy(() => new ArchData(top, "late"))).toMatchObject({ code: "FINALIZED" });
});

test.each(["", "a.b", "a\nb", "\ud800", 7, undefined])("%j is not a name", (name) => {
  expect(thrownBy(() => new TreeNode(null, name))).toMatchObject({ code: "BAD_NAME" });
});

test("a node knows its parent, and a root's is undefined", () => {
  const top = new TreeNode(null, "top");
  expect(new TreeNode(top, "cpu").parent).toBe(top);
  expect(top.parent).toBeUndefined();
});

test("paths are unique, and a refused memory does not take its path", () => {
  const top = new TreeNode(null, "top");
  const bad = thrownBy(() => new MemoryObject(top, "ram", { blockSize: 64, size: 100 }));
  expect(bad).toMatchObject({ code: "BAD_OPTION" });
  const ram = new MemoryObject(top, "ram", { blockSize: 64, size: 128 });
  expect(thrownBy(() => new ArchData(top, "ram"))).toMatchObject({ code: "DUPLICATE_PATH" });
  expect(top.states).toEqual([ram]);
});

test("state made with no owner can be given one, once", () => {
  const top = new TreeNode(null, "top");
  const closed = new TreeNode(null, "closed");
  closed.finalize();
  const data = new ArchData(null, "regs");
  expect(thrownBy(() => data.setOwnerNode(closed))).toMatchObject({ code: "FINALIZED" });
  expect([data.path, data.ownerNode]).toEqual(["regs", undefined]);
  data.setOwnerNode(top);
  expect([data.path, top.states]).toEqual(["top.regs", [data]]);
  expect(thrownBy(() => data.setOwnerNode(top))).toMatchObject({ code: "BAD_OPTION" });
});

test("state of a user's own needs a path under its owner and all four methods", () => {
  const top = new TreeNode(null, "top");
  expect(thrownBy(() => top.attach({ path: "other.x" }))).toMatchObject({ code: "BAD_NAME" });
  expect(thrownBy(() => top.attach({ path: "top.x" }))).toMatchObject({ code: "BAD_OPTION" });
});

test("every load listener runs even if one throws, until it is removed", () => {
  const top = new TreeNode(null, "top");
  let calls = 0;
  const remove = top.onAfterLoad(() => {
    throw new Error("broken cache");
  });
  top.onAfterLoad(() => calls++);
  expect(() => top.notifyLoaded()).toThrow("broken cache");
  remove();
  top.notifyLoaded();
  expect(calls).toBe(2);
});

test("a deep tree does not overflow the stack", () => {
  const top = new TreeNode(null, "t");
  let node = top;
  for (let i = 0; i < 20_000; i++) node = new TreeNode(node, "n");
  top.finalize();
  expect(node.isFinalized).toBe(true);
});
