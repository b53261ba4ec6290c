import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { PROMPT } from "./initrd.js";

/** What a shell printed for one command, without the echo of the command and the next prompt. */
export function replyIn(transcript: string, prompt = PROMPT): string {
  return transcript.slice(transcript.indexOf("\n") + 1, -prompt.length).replaceAll("\r", "");
}

/** A process whose standard input and output are a console, to be used as a person would. */
export class Dialogue {
  readonly child: ChildProcessWithoutNullStreams;
  /** The exit status, or the signal that ended the process. */
  readonly ended: Promise<number | NodeJS.Signals>;
  /** Standard error so far. */
  errors = "";
  #unread = "";
  #hasEnded = false;
  #wake: (() => void) | undefined;

  constructor(program: string, args: readonly string[]) {
    const child = (this.child = spawn(program, args));
    // A write that comes too late shows as the end of the process.
    child.stdin.on("error", () => undefined);
    child.stderr.on("data", (chunk: Buffer) => (this.errors += chunk.toString()));
    child.stdout.on("data", (chunk: Buffer) => {
      this.#unread += chunk.toString("latin1");
      this.#wake?.();
    });
    this.ended = once(child, "close").then(([status, signal]) => {
      this.#hasEnded = true;
      this.#wake?.();
      return (status ?? signal) as number | NodeJS.Signals;
    });
  }

  /** Reads on to the end of the next `text`, and gives all that it read. */
  async until(text: string): Promise<string> {
    while (!this.#unread.includes(text)) {
      if (this.#hasEnded) throw new Error(`no "${text}" came after: ${this.#unread}${this.errors}`);
      await new Promise<void>((wake) => (this.#wake = wake));
    }
    const read = this.#unread.slice(0, this.#unread.indexOf(text) + text.length);
    this.#unread = this.#unread.slice(read.length);
    return read;
  }

  type(keys: string): void {
    this.child.stdin.write(keys);
  }

  /** Types a command that fits on a line at a prompt, and gives the reply. */
  async ask(command: string, prompt = PROMPT): Promise<string> {
    this.type(`${command}\n`);
    return replyIn(await this.until(prompt), prompt);
  }

  /** Ends the process at once, if it still runs. */
  async kill(): Promise<void> {
    this.child.kill("SIGKILL");
    await this.ended;
  }
}
