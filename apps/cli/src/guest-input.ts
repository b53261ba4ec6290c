import { fstatSync } from "node:fs";
import type { InputSources, InputSourcesSlot, Machine } from "@tickback/harness";
import { InputFile, TELLING_BYTES } from "./input-file.js";
import { printMessage } from "./message.js";
import { RawTerminal } from "./raw-terminal.js";
import { countOf } from "./store/wording.js";
import { WaitGauge } from "./wait-gauge.js";

/** The longest nap, so that a signal or a debugger is heard soon. */
const NAP_MILLISECONDS = 100;
/** A shorter wait is saved up, since each nap costs the host some time. */
const SHORTEST_NAP_MILLISECONDS = 4;
/** Input with more lines than this is data rather than commands, and goes on in larger pieces. */
const MOST_SINGLE_LINES = 256;
/** What Linux's terminal driver holds for a reader. */
const PIECE_BYTES = 4096;
const NEWLINE = 0x0a;
const STDIN = 0;
const NOTHING: Uint8Array = new Uint8Array(0);

/**
 * Feeds standard input to the guest, and leaves it untouched until the guest waits for input. A UART
 * on `virt` gets a terminal's keys as they are typed, and other input a line at each wait.
 */
export class GuestInput {
  /** Whether the guest must not run yet, since its next timer is not due in real time. */
  isHolding = false;
  readonly #machine: Machine;
  readonly #slot: InputSourcesSlot;
  readonly #gauge: WaitGauge;
  #chunks: AsyncIterator<Uint8Array, undefined> | undefined;
  #file: InputFile | undefined;
  #terminal: RawTerminal | undefined;
  #hasStarted = false;
  #isReading = false;
  #arrived = NOTHING;
  #hasEnded = false;
  #numPieces = 0;
  #endNap: (() => void) | undefined;

  constructor(machine: Machine, slot: InputSourcesSlot = { current: undefined }) {
    this.#machine = machine;
    this.#slot = slot;
    this.#gauge = new WaitGauge(machine);
  }

  /** The `pauseWhenIdle` to run with, so that `feed` comes before time jumps. */
  get pausesWhenIdle(): boolean {
    return this.#machine.kind === "virt" && !this.#hasEnded;
  }

  /** Whether `feed` should come before the guest runs on. */
  get isDue(): boolean {
    return this.pausesWhenIdle && this.#machine.wantsInput;
  }

  /** The terminal, once keys go from it to the guest. */
  get terminal(): RawTerminal | undefined {
    return this.#terminal;
  }

  get #isSerialLine(): boolean {
    return this.#machine.kind === "virt" && !this.#machine.isInSemihostRead;
  }

  get #sources(): InputSources {
    return this.#slot.current ?? { unknown: this.#machine.inputLog.length, files: [] };
  }

  /** Call it between runs. If it may, it takes a nap, which input ends, when the guest only waits. */
  async feed(receiver: Pick<Machine, "sendInput" | "endInput">, mayNap = true): Promise<void> {
    const wait = this.#gauge.measure(performance.now());
    const isEmpty = (): boolean => !this.#hasEnded && this.#arrived.length === 0;
    if (wait !== undefined && isEmpty()) {
      if (!this.#isReading) void this.#read();
      if (mayNap && isEmpty() && wait >= SHORTEST_NAP_MILLISECONDS) await this.#nap(wait);
    }
    this.isHolding = mayNap && isEmpty() && (wait ?? 0) > NAP_MILLISECONDS;
    if (this.#arrived.length > 0 && (wait !== undefined || this.#terminal)) this.#send(receiver);
    else if (this.#hasEnded && this.#machine.isInSemihostRead) receiver.endInput();
  }

  /** Puts the terminal back, and lets the process end while standard input is still open. */
  close(): void {
    this.#terminal?.close();
    if (this.#chunks ?? this.#terminal) process.stdin.destroy();
  }

  async #nap(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((wake) => {
      this.#endNap = wake;
      timer = setTimeout(wake, Math.min(milliseconds, NAP_MILLISECONDS));
    });
    clearTimeout(timer);
  }

  /** How many of `bytes` the guest gets at once. */
  #measurePiece(bytes: Uint8Array): number {
    if (this.#terminal || !this.#isSerialLine) return bytes.length;
    const most = bytes.subarray(0, PIECE_BYTES);
    return (this.#numPieces < MOST_SINGLE_LINES && most.indexOf(NEWLINE) + 1) || most.length;
  }

  #send(receiver: Pick<Machine, "sendInput">): void {
    const length = this.#file ? this.#arrived.length : this.#measurePiece(this.#arrived);
    // In one turn, so that no checkpoint has the input without its record.
    const sources = this.#sources;
    receiver.sendInput(this.#arrived.subarray(0, length));
    this.#slot.current = this.#file?.recordIn(sources) ?? sources;
    this.#arrived = this.#arrived.subarray(length);
    this.#numPieces++;
    this.#gauge.noteInput();
  }

  /** `undefined` is the end of the input. */
  #receive(bytes: Uint8Array | undefined): void {
    if (!bytes) this.#hasEnded = true;
    else this.#arrived = Buffer.concat([this.#arrived, bytes]);
    this.#endNap?.();
  }

  async #read(): Promise<void> {
    this.#isReading = true;
    try {
      const isFirst = !this.#hasStarted;
      this.#hasStarted = true;
      const skipped = isFirst ? this.#open() : 0;
      if (this.#terminal) return;
      const bytes = this.#file
        ? this.#file.read((ahead) => this.#measurePiece(ahead))
        : (await this.#chunks!.next()).value;
      if (bytes && isFirst && skipped === 0) this.#warnOfRepeat(bytes);
      this.#receive(bytes);
    } catch {
      // To a UART, input that cannot be read is a silent line.
      this.#receive(undefined);
    }
    this.#isReading = false;
  }

  /** Gives the number of bytes that it passed over. */
  #open(): number {
    if (!fstatSync(STDIN).isFile()) {
      if (process.stdin.isTTY && this.#isSerialLine) {
        this.#terminal = new RawTerminal(
          (keys) => this.#receive(keys),
          () => this.#receive(undefined),
        );
      } else {
        this.#chunks = process.stdin[Symbol.asyncIterator]();
      }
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
    const entries = log.map(({ bytes }) => bytes);
    const startOf = (first: number): Buffer =>
      Buffer.concat(entries.slice(first, first + TELLING_BYTES), TELLING_BYTES);
    if (!entries.some((_, first) => start.equals(startOf(first)))) return;
    const total = countOf(
      log.reduce((sum, { bytes }) => sum + bytes.length, 0),
      "byte",
    );
    printMessage(
      `standard input starts like earlier input, and is appended whole to the ${total} that the run has; only the same file, given with <, goes on where it was left`,
    );
  }
}
