import { Segment, type TreeNode } from "@tickback/archdata";
import { type BlockingMemoryIF, defineDevice } from "@tickback/memory-if";
import type { Clock } from "./clock.js";
import { PAGE_SIZE } from "../isa/layout.js";
import { createRegisters } from "../isa/registers.js";

/** The commands, in the lower 16 bits of a store. */
export const FINISH = { pass: 0x5555, fail: 0x3333, reset: 0x7777 } as const;

/** The bytes of `ExitDevice.flags`. */
const [HAS_EXITED, WANTS_RESET] = [0, 1];

/** QEMU's test finisher. Having exited is state, so a rewind undoes it. */
export class ExitDevice {
  readonly device: BlockingMemoryIF;
  /** Four bytes, of which semihosting has the last two: `basic` can take no new state. */
  readonly flags: Segment;
  readonly #clock: Clock;
  readonly #code: Segment;

  constructor(owner: TreeNode, clock: Clock, canReset: boolean) {
    const registers = createRegisters(owner, "exit");
    this.#clock = clock;
    this.flags = new Segment(registers, "exited", { size: 4 });
    this.#code = new Segment(registers, "code", { size: 4 });
    const read = (_offset: unknown, into: Uint8Array): void => void into.fill(0);
    const write = (offset: unknown, bytes: Uint8Array): void => {
      if (offset !== 0 || bytes.length < 2) return;
      const command = bytes[0] | (bytes[1] << 8);
      if (command === FINISH.pass) this.exit(0);
      if (command === FINISH.fail) this.exit(bytes.length < 4 ? 0 : bytes[2] | (bytes[3] << 8));
      if (command === FINISH.reset && canReset) this.wantsReset = true;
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
    return this.flags.readUint8(HAS_EXITED) === 0 ? undefined : this.#code.readUint32();
  }

  /** Whether the machine must be reset before it goes on. */
  get wantsReset(): boolean {
    return this.flags.readUint8(WANTS_RESET) !== 0;
  }

  set wantsReset(wantsReset: boolean) {
    this.flags.writeUint8(WANTS_RESET, Number(wantsReset));
    this.#clock.endStretch();
  }

  exit(code: number): void {
    this.flags.writeUint8(HAS_EXITED, 1);
    this.#code.writeUint32(code);
    this.#clock.endStretch();
  }
}
