import { MemoryObject, TreeNode } from "@tickback/archdata";

/** A finalized tree whose state is one number. */
export function byteTree(value: number): { top: TreeNode; read(): number } {
  const top = new TreeNode(null, "top");
  const ram = new MemoryObject(top, "ram", { blockSize: 16, size: 16 });
  top.finalize();
  ram.writeUint8(0, value);
  return { top, read: () => ram.readUint8(0) };
}
