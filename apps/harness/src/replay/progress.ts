import { MemoryObject, Segment, TreeNode } from "@tickback/archdata";
import { PAGE_SIZE } from "../isa/layout.js";
import { createRegisters } from "../isa/registers.js";

const TAIL_SIZE = 2 ** 20;

/**
 * What a replay has done on the way to its position. It is state beside the machine's, so a
 * checkpoint brings it back, and the memory budget covers it.
 */
export class Progress {
  readonly root = new TreeNode(null, "replay");
  /** A ring: byte n of the output is at n modulo its size. */
  readonly #tail = new MemoryObject(this.root, "console", {
    blockSize: PAGE_SIZE,
    size: TAIL_SIZE,
    fill: 0,
  });
  readonly #printed: Segment;
  readonly #edits: Segment;

  constructor() {
    const counts = createRegisters(this.root, "counts");
    this.#printed = new Segment(counts, "printed", { size: 8 });
    this.#edits = new Segment(counts, "edits", { size: 4 });
    this.root.finalize();
  }

  /** How many bytes the guest has printed. */
  get printed(): number {
    return Number(this.#printed.readBigUint64());
  }

  /** How many of the branch's edits have been made. */
  get numEdits(): number {
    return this.#edits.readUint32();
  }

  set numEdits(count: number) {
    this.#edits.writeUint32(count);
  }

  print(bytes: Uint8Array): void {
    const end = this.printed + bytes.length;
    this.#walk(end, bytes.subarray(-TAIL_SIZE), (at, part) => this.#tail.write(at, part));
    this.#printed.writeBigUint64(BigInt(end));
  }

  readConsole(): Uint8Array {
    const text = new Uint8Array(Math.min(this.printed, TAIL_SIZE));
    this.#walk(this.printed, text, (at, part) => this.#tail.read(at, part));
    return text;
  }

  /** Cuts the output that ends at byte `end` into parts that each lie in one page of the ring. */
  #walk(end: number, bytes: Uint8Array, use: (at: number, part: Uint8Array) => void): void {
    for (let done = 0; done < bytes.length;) {
      const at = (end - bytes.length + done) % TAIL_SIZE;
      const part = bytes.subarray(done, done + PAGE_SIZE - (at % PAGE_SIZE));
      use(at, part);
      done += part.length;
    }
  }
}
