import { fstatSync } from "node:fs";
import type { InputSources, InputSourcesSlot, Machine } from "@tickback/harness";
import { InputFile, TELLING_BYTES } from "./input-file.js";
import { printMessage } from "./message.js";
import { countOf } from "./store/wording.js";

/** Empty polls in a row that mean a wait. A guest that prints looks once or twice for each byte. */
const WAITING_POLLS = 16;
/** A guest that polls at least once in this many instructions does nothing but wait. */
const IDLE_LOOP = 64;
const NAP_MILLISECONDS = 100;
const STDIN = 0;

/** Feeds standard input to the UART, and leaves it untouched until the guest waits for input. */
export class GuestInput {
  readonly #machine: Machine;
  readonly #slot: InputSourcesSlot;
  #chunks: AsyncIterator<Uint8Array, undefined> | undefined;
  #file: InputFile | undefined;
  #hasStarted = false;
  #reading: Promise<void> | undefined;
  #arrived: Uint8Array | undefined;
  #hasEnded = false;
  #last = { polls: 0, instructions: 0 };

  constructor(machine: Machine, slot: InputSourcesSlot = { current: undefined }) {
    this.#machine = machine;
    this.#slot = slot;
  }

  get #sources(): InputSources {
    return this.#slot.current ?? { unknown: this.#machine.inputLog.length, files: [] };
  }

  /** Call it between runs. If it may, it takes a nap, which input ends, when the guest only waits. */
  async feed(receiver: Pick<Machine, "sendInput">, mayNap = true): Promise<void> {
    const { numEmptyPolls: polls, instructions } = this.#machine;
    const last = this.#last;
    this.#last = { polls, instructions };
    if (polls >= WAITING_POLLS && !this.#hasEnded && !this.#arrived) {
      const reading = (this.#reading ??= this.#read().finally(() => (this.#reading = undefined)));
      if (mayNap && (polls - last.polls) * IDLE_LOOP >= instructions - last.instructions) {
        let timer: NodeJS.Timeout | undefined;
        const nap = new Promise((wake) => (timer = setTimeout(wake, NAP_MILLISECONDS)));
        await Promise.race([reading, nap]);
        clearTimeout(timer);
      }
    }
    if (this.#arrived) {
      // In one turn, so that no checkpoint has the input without its record.
      const sources = this.#sources;
      receiver.sendInput(this.#arrived);
      this.#slot.current = this.#file?.recordIn(sources) ?? sources;
    }
    this.#arrived = undefined;
  }

  /** Lets the process end while standard input is still open. */
  close(): void {
    if (this.#chunks) process.stdin.destroy();
  }

  async #read(): Promise<void> {
    try {
      const isFirst = !this.#hasStarted;
      this.#hasStarted = true;
      const skipped = isFirst ? this.#open() : 0;
      this.#arrived = this.#file ? this.#file.read() : (await this.#chunks!.next()).value;
      if (!this.#arrived) this.#hasEnded = true;
      else if (isFirst && skipped === 0) this.#warnOfRepeat(this.#arrived);
    } catch {
      // To a UART, input that cannot be read is a silent line.
      this.#hasEnded = true;
    }
  }

  /** Gives the number of bytes that it passed over. */
  #open(): number {
    if (!fstatSync(STDIN).isFile()) {
      this.#chunks = process.stdin[Symbol.asyncIterator]();
      return 0;
    }
    this.#file = new InputFile(STDIN);
    const skipped = this.#file.skipFed(this.#sources, this.#machine.inputLog);
    if (skipped > 0) {
      printMessage(`standard input goes on after the ${countOf(skipped, "byte")} that the run has`);
    }
    return skipped;
  }

  #warnOfRepeat(chunk: Uint8Array): void {
    const start = Buffer.from(chunk.subarray(0, TELLING_BYTES));
    const log = start.length === TELLING_BYTES ? this.#machine.inputLog : [];
    if (!log.some(({ bytes }) => start.equals(bytes.subarray(0, TELLING_BYTES)))) return;
    const total = countOf(
      log.reduce((sum, { bytes }) => sum + bytes.length, 0),
      "byte",
    );
    printMessage(
      `standard input starts like earlier input, and is appended whole to the ${total} that the run has; only the same file, given with <, goes on where it was left`,
    );
  }
}
