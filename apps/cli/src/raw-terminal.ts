import { requestSave } from "./interruption.js";
import { printMessage, putMessagesAboveCursor } from "./message.js";

const CTRL_A = 0x01;
const HELP = "Ctrl-A x quits, Ctrl-A s saves, Ctrl-A z suspends; Ctrl-A twice sends it";

/**
 * Standard input's terminal with no echo, editing or signals, so that each key reaches the guest.
 * Whoever makes one must catch the signals that end a process, and `close` it.
 */
export class RawTerminal {
  /** Whether the user has left with Ctrl-A x, which is passed on as SIGINT. */
  hasQuit = false;
  readonly #onKeys: (keys: Uint8Array) => void;
  #isEscaped = false;

  constructor(onKeys: (keys: Uint8Array) => void, onEnd: () => void) {
    this.#onKeys = onKeys;
    process.stdin.on("error", onEnd).on("end", onEnd);
    this.#take();
    process.stdin.on("data", (chunk: Buffer) => this.#receive(chunk));
    process.on("SIGCONT", this.#take);
    printMessage("keys go to the guest; Ctrl-A x quits, and Ctrl-A h says more");
  }

  /** Puts the terminal back as it was. */
  close(): void {
    process.off("SIGCONT", this.#take);
    this.#giveBack();
    process.stdin.pause();
  }

  readonly #take = (): void => {
    // A shell resets the terminal after SIGSTOP, while Node still believes that it is raw.
    this.#giveBack();
    process.stdin.setRawMode(true);
    putMessagesAboveCursor(true);
    process.on("SIGTSTP", this.#onSuspend);
  };

  #giveBack(): void {
    process.off("SIGTSTP", this.#onSuspend);
    putMessagesAboveCursor(false);
    process.stdin.setRawMode(false);
  }

  readonly #onSuspend = (): void => this.#suspend(process.pid);

  /** `kill` returns when the process goes on again, or at once if no shell could continue it. */
  #suspend(target: number): void {
    if (process.platform === "win32") return;
    this.#giveBack();
    process.kill(target, "SIGTSTP");
    this.#take();
  }

  #receive(chunk: Uint8Array): void {
    const keys: number[] = [];
    for (const key of chunk) {
      const isEscaped = this.#isEscaped;
      this.#isEscaped = !isEscaped && key === CTRL_A;
      if (isEscaped && key !== CTRL_A) this.#obey(String.fromCharCode(key).toLowerCase());
      else if (!this.#isEscaped) keys.push(key);
      if (this.hasQuit) return;
    }
    if (keys.length > 0) this.#onKeys(Uint8Array.from(keys));
  }

  #obey(key: string): void {
    switch (key) {
      case "x":
        this.hasQuit = true;
        // At once, so that Ctrl-C works if the last save or the output stalls.
        this.close();
        return void process.emit("SIGINT", "SIGINT");
      case "s":
        return requestSave("Ctrl-A s");
      case "z":
        // The whole process group, as for Ctrl-Z: the shell waits for a launcher such as npm.
        return this.#suspend(0);
      default:
        return printMessage(HELP);
    }
  }
}
