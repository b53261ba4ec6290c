import { toAddress, type Xlen } from "../isa/architecture.js";
import type { GuestMemory, Semihost } from "../processor/board.js";
import type { MachineDescription } from "../runs/run-description.js";
import { TIMEBASE_HZ } from "./clint.js";
import type { Motherboard } from "./motherboard.js";

// The operations of "Semihosting for AArch32 and AArch64", which RISC-V adopts.
const [OPEN, CLOSE, WRITEC, WRITE0, WRITE, READ, READC, ISERROR, ISTTY, SEEK] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];
const [FLEN, TMPNAM, REMOVE, RENAME, CLOCK, TIME, SYSTEM, ERRNO] = [12, 13, 14, 15, 16, 17, 18, 19];
const [GET_CMDLINE, HEAPINFO, EXIT, EXIT_EXTENDED, ELAPSED, TICKFREQ] = [21, 22, 24, 32, 48, 49];
const APPLICATION_EXIT = 0x20026;
// Linux, newlib and picolibc agree on these numbers.
const [ENOENT, E2BIG, EBADF, EACCES, EFAULT, EINVAL, ESPIPE] = [2, 7, 9, 13, 14, 22, 29];

/** Handles are fixed. An open may not give 0, but a C library may use 0 to 2 without an open. */
const [STDOUT, STDERR, STDIN, FEATURE_FILE] = [1, 2, 3, 4];
/** The modes of an open come in groups of four: to read, to write and to append. */
const CONSOLE_BY_MODE = [STDIN, STDOUT, STDERR];
/** "SHFB", then the bits for `EXIT_EXTENDED` and for a separate standard error. */
const FEATURES = Uint8Array.of(0x53, 0x48, 0x46, 0x42, 3);
const FEATURES_NAME = ":semihosting-features";
/** Bytes of `ExitDevice.flags`. The second is one more than the position in the open feature file. */
const [ERRNO_BYTE, FEATURES_BYTE] = [2, 3];
/** The most that is copied at a time. */
const CHUNK_SIZE = 4096;

/** A call fails with this `errno`. */
class CallFailure extends Error {
  readonly errno: number;

  constructor(errno: number) {
    super();
    this.errno = errno;
  }
}

function fail(errno: number): never {
  throw new CallFailure(errno);
}

/** The memory of one call. A field is as wide as a register, and is read as an address is. */
class CallMemory {
  readonly #memory: GuestMemory;
  readonly #xlen: Xlen;

  constructor(memory: GuestMemory, xlen: Xlen) {
    this.#memory = memory;
    this.#xlen = xlen;
  }

  read(address: number, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    return this.#memory.read(address, bytes) ? bytes : fail(EFAULT);
  }

  write(address: number, bytes: Uint8Array): void {
    if (bytes.length > 0 && !this.#memory.write(address, bytes)) fail(EFAULT);
  }

  readFields(address: number, count: number): number[] {
    const view = new DataView(this.read(address, (count * this.#xlen) / 8).buffer);
    return Array.from({ length: count }, (_, i) =>
      this.#xlen === 32 ? view.getUint32(4 * i, true) : Number(view.getBigInt64(8 * i, true)),
    );
  }

  writeFields(address: number, values: readonly number[], bits = this.#xlen): void {
    const view = new DataView(new ArrayBuffer((values.length * bits) / 8));
    values.forEach((value, i) =>
      bits === 32
        ? view.setUint32(4 * i, value, true)
        : view.setBigInt64(8 * i, BigInt(value), true),
    );
    this.write(address, new Uint8Array(view.buffer));
  }
}

/** Gives a guest the console, its exit, its command line and a clock, and nothing of the host's. */
export class Semihosting implements Semihost {
  /** Whether the last call was a read that found no input. It is only a hint, and no state. */
  isReading = false;
  readonly #board: Motherboard;
  readonly #xlen: Xlen;
  readonly #commandLine: Uint8Array;
  /** The heap's start and end, and then the stack's, which grows down through the same RAM. */
  readonly #heapInfo: readonly number[];

  constructor(board: Motherboard, { program, append, semihosting }: MachineDescription) {
    this.#board = board;
    this.#xlen = board.architecture.xlen;
    // The folder is left out, so that a run does not depend on where its file is.
    const name = program.name.split(/[/\\]/).at(-1)!;
    this.#commandLine = new TextEncoder().encode(append ? `${name} ${append}\0` : `${name}\0`);
    const { heapStart, heapEnd } = semihosting!;
    // The top of the address space does not fit in a field of RV32.
    const end = Math.min(heapEnd, 2 ** 32 - 16);
    const start = Math.min(Math.ceil(heapStart / 16) * 16, end);
    this.#heapInfo = [start, end, end, start];
    board.root.onAfterLoad(() => (this.isReading = false));
  }

  call(operation: number, argument: bigint, memory: GuestMemory): bigint | string | undefined {
    const xlen = this.#xlen;
    const { clock, uart } = this.#board;
    this.isReading = false;
    // To picolibc every result of READC is a character, so a loop until EOF would never end.
    if (operation === READC && uart.isInputUsedUp && uart.input.hasEnded(clock.instructions)) {
      return "it reads past the end of its input with semihosting's READC, as getchar does; only read(0, ...) can report an end";
    }
    try {
      const result = this.#serve(
        operation,
        toAddress(argument, xlen),
        new CallMemory(memory, xlen),
      );
      return result === undefined ? undefined : BigInt.asUintN(xlen, BigInt(result));
    } catch (error) {
      return BigInt.asUintN(xlen, BigInt(this.#report(error, -1)));
    }
  }

  reset(): void {
    this.#board.exit.flags.writeUint16(ERRNO_BYTE, 0);
  }

  /** Notes why a call failed, and gives `result`. */
  #report(error: unknown, result: number): number {
    if (!(error instanceof CallFailure)) throw error;
    this.#board.exit.flags.writeUint8(ERRNO_BYTE, error.errno);
    return result;
  }

  #serve(operation: number, block: number, memory: CallMemory): number | undefined {
    const { clock, exit } = this.#board;
    const field = (index: number): number => memory.readFields(block, index + 1)[index];
    switch (operation) {
      case OPEN:
        return this.#open(memory, field(0), field(1), field(2));
      case CLOSE:
        if (this.#isFile(field(0))) exit.flags.writeUint8(FEATURES_BYTE, 0);
        return 0;
      case WRITEC:
        this.#print(memory.read(block, 1));
        return 0;
      case WRITE0:
        for (let at = block, byte; (byte = memory.read(at, 1))[0] !== 0; at++) this.#print(byte);
        return 0;
      case WRITE:
        return this.#write(memory, field(0), field(1), field(2));
      case READ:
        return this.#read(memory, field(0), field(1), field(2));
      case READC:
        return this.#readCharacter();
      case ISERROR:
        return Number(this.#xlen === 32 ? field(0) >= 2 ** 31 : field(0) < 0);
      case ISTTY:
        return Number(!this.#isFile(field(0)));
      case SEEK:
        if (!this.#isFile(field(0))) fail(ESPIPE);
        if (field(1) < 0 || field(1) > FEATURES.length) fail(EINVAL);
        exit.flags.writeUint8(FEATURES_BYTE, 1 + field(1));
        return 0;
      case FLEN:
        return this.#isFile(field(0)) ? FEATURES.length : 0;
      case REMOVE:
      case RENAME:
        return fail(ENOENT);
      case TMPNAM:
      case SYSTEM:
        return fail(EACCES);
      case CLOCK:
        return Math.floor(clock.instructions / (TIMEBASE_HZ / 100));
      case TIME:
        return Math.floor(clock.instructions / TIMEBASE_HZ);
      case ELAPSED:
        memory.writeFields(block, [clock.instructions], 64);
        return 0;
      case TICKFREQ:
        return TIMEBASE_HZ;
      case ERRNO:
        return exit.flags.readUint8(ERRNO_BYTE);
      case GET_CMDLINE:
        if (field(1) >= 0 && field(1) < this.#commandLine.length) fail(E2BIG);
        memory.write(field(0), this.#commandLine);
        memory.writeFields(block + this.#xlen / 8, [this.#commandLine.length - 1]);
        return 0;
      case HEAPINFO:
        // picolibc 1.8 passes the zeroed block itself, and not a pointer to it.
        memory.writeFields(field(0) || block, this.#heapInfo);
        return 0;
      case EXIT:
      case EXIT_EXTENDED: {
        const hasBlock = operation === EXIT_EXTENDED || this.#xlen === 64;
        const [reason, status] = hasBlock ? memory.readFields(block, 2) : [block, 0];
        exit.exit(reason === APPLICATION_EXIT ? status >>> 0 : 1);
        return 0;
      }
      default:
        return fail(EINVAL);
    }
  }

  /** Tells the feature file from the console, and fails for a handle that is neither. */
  #isFile(handle: number): boolean {
    if (handle >= 0 && handle <= STDIN) return false;
    const isOpen = this.#board.exit.flags.readUint8(FEATURES_BYTE) !== 0;
    return (handle === FEATURE_FILE && isOpen) || fail(EBADF);
  }

  #open(memory: CallMemory, address: number, mode: number, length: number): number {
    const isShort = length > 0 && length <= FEATURES_NAME.length;
    const name = isShort ? String.fromCharCode(...memory.read(address, length)) : "";
    const handle = CONSOLE_BY_MODE[Math.floor(mode / 4)] ?? fail(EINVAL);
    if (name === ":tt") return handle;
    if (name !== FEATURES_NAME) fail(handle === STDIN ? ENOENT : EACCES);
    if (mode > 1) fail(EACCES);
    this.#board.exit.flags.writeUint8(FEATURES_BYTE, 1);
    return FEATURE_FILE;
  }

  #print(bytes: Uint8Array): void {
    const { clock, output, uart } = this.#board;
    for (const byte of bytes) output.put(byte);
    uart.emptyPolls = 0;
    if (output.isFull) clock.endStretch();
  }

  /** Gives how many bytes were not written. */
  #write(memory: CallMemory, handle: number, address: number, size: number): number {
    let done = 0;
    try {
      if (handle !== STDOUT && handle !== STDERR) fail(EBADF);
      for (; done < size; done += CHUNK_SIZE)
        this.#print(memory.read(address + done, Math.min(CHUNK_SIZE, size - done)));
      return Math.min(size, 0);
    } catch (error) {
      return this.#report(error, size - done);
    }
  }

  /** Gives how many bytes were not read. At the end of a file, that is all of them. */
  #read(memory: CallMemory, handle: number, address: number, size: number): number | undefined {
    const { clock, exit, uart } = this.#board;
    if (size <= 0) return size;
    try {
      if (handle === STDOUT || handle === STDERR) fail(EBADF);
      if (this.#isFile(handle)) {
        const position = exit.flags.readUint8(FEATURES_BYTE) - 1;
        const bytes = FEATURES.subarray(position, position + size);
        memory.write(address, bytes);
        exit.flags.writeUint8(FEATURES_BYTE, 1 + position + bytes.length);
        return size - bytes.length;
      }
      const bytes = uart.peekInput(Math.min(size, CHUNK_SIZE));
      if (bytes.length === 0) return uart.input.hasEnded(clock.instructions) ? size : this.#wait();
      memory.write(address, bytes);
      this.#consume(bytes);
      return size - bytes.length;
    } catch (error) {
      return this.#report(error, size);
    }
  }

  #readCharacter(): number | undefined {
    const bytes = this.#board.uart.peekInput(1);
    if (bytes.length === 0) return this.#wait();
    this.#consume(bytes);
    return bytes[0];
  }

  #consume(bytes: Uint8Array): void {
    this.#board.uart.consumeInput(bytes.length);
    // The UART's interrupt may have ended.
    this.#board.clock.endStretch();
  }

  #wait(): undefined {
    this.isReading = true;
    this.#board.uart.emptyPolls++;
    return undefined;
  }
}
