import { Segment, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import type { Clock } from "./clock.js";
import { PAGE_SIZE } from "../isa/layout.js";
import { createRegisters } from "../isa/registers.js";

const PASS = 0x5555;
const FAIL = 0x3333;

/** QEMU's test finisher. Having exited is state, so a rewind undoes it. */
export class ExitDevice {
  readonly device: BlockingMemoryIF;
  readonly #clock: Clock;
  readonly #hasExited: Segment;
  readonly #code: Segment;

  constructor(owner: TreeNode, clock: Clock) {
    const registers = createRegisters(owner, "exit");
    this.#clock = clock;
    this.#hasExited = new Segment(registers, "exited", { size: 4 });
    this.#code = new Segment(registers, "code", { size: 4 });
    const read = (_offset: unknown, into: Uint8Array): void => void into.fill(0);
    const write = (offset: unknown, bytes: Uint8Array): void => {
      if (offset !== 0 || bytes.length < 2) return;
      const command = bytes[0] | (bytes[1] << 8);
      if (command === PASS) this.exit(0);
      if (command === FAIL) this.exit(bytes.length < 4 ? 0 : bytes[2] | (bytes[3] << 8));
    };
    this.device = defineDevice({
      description: "exit device",
      size: PAGE_SIZE,
      blockSize: PAGE_SIZE,
      states: [registers],
      read,
      write,
      peek: read,
      poke: write,
    });
  }

  /** `undefined` until the guest exits. */
  get exitCode(): number | undefined {
    return this.#hasExited.readUint32() === 0 ? undefined : this.#code.readUint32();
  }

  exit(code: number): void {
    this.#hasExited.writeUint32(1);
    this.#code.writeUint32(code);
    this.#clock.endStretch();
  }
}
