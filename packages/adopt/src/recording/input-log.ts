import { isSameInput, type LoggedInput } from "./logged-input.js";

/**
 * One input, repeated from `start` until the next run or the end of the log. A run is made anew
 * whenever an input before it changes, so two logs that hold the same run agree up to it.
 */
interface Run {
  readonly index: number;
  readonly start: number;
  readonly input: LoggedInput;
}

/** A frame together with all the inputs that led to it, and therefore one state of the program. */
export interface Moment {
  readonly frame: number;
  /** The run of the last input. Frame 0 has none. */
  readonly run: Run | undefined;
}

/** The input of each frame of one branch. */
export class InputLog {
  #runs: Run[] = [];
  #length = 0;

  get length(): number {
    return this.#length;
  }

  inputAt(frame: number): LoggedInput {
    return this.#runAt(frame).input;
  }

  momentAt(frame: number): Moment {
    return { frame, run: frame === 0 ? undefined : this.#runAt(frame - 1) };
  }

  /** Whether this log's inputs lead through `moment`. */
  passes({ frame, run }: Moment): boolean {
    return !run || (this.#runs[run.index] === run && frame <= this.#endOf(run.index));
  }

  /** How many frames from the start the two logs are known to share. */
  sharedWith(other: InputLog): number {
    let [low, high] = [0, Math.min(this.#runs.length, other.#runs.length)];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#runs[middle] === other.#runs[middle]) low = middle + 1;
      else high = middle;
    }
    return low === 0 ? 0 : Math.min(this.#endOf(low - 1), other.#endOf(low - 1));
  }

  /** The inputs from `frame` on, each with the number of frames that it lasts. */
  runsFrom(frame: number): [input: LoggedInput, count: number][] {
    if (frame >= this.#length) return [];
    return this.#runs
      .slice(this.#runAt(frame).index)
      .map(({ index, start, input }) => [input, this.#endOf(index) - Math.max(start, frame)]);
  }

  append(input: LoggedInput, count = 1): void {
    const last = this.#runs.at(-1);
    if (!last || !isSameInput(last.input, input)) {
      this.#runs.push({ index: this.#runs.length, start: this.#length, input });
    }
    this.#length += count;
  }

  truncate(length: number): void {
    this.#runs.length = this.#countRuns(length);
    this.#length = length;
  }

  /** A log of its own with the first `length` inputs. */
  copy(length = this.#length): InputLog {
    const copy = new InputLog();
    copy.#runs = this.#runs.slice(0, this.#countRuns(length));
    copy.#length = length;
    return copy;
  }

  /** Changes the input of one frame, and gives a function that changes it back. */
  replace(frame: number, input: LoggedInput): () => void {
    const numKept = this.#countRuns(frame);
    const oldRuns = this.#runs.slice(numKept);
    const later = this.runsFrom(frame + 1);
    this.truncate(frame);
    this.append(input);
    for (const run of later) this.append(...run);
    return () => {
      this.#runs.length = numKept;
      for (const run of oldRuns) this.#runs.push(run);
    };
  }

  #endOf(index: number): number {
    return index + 1 < this.#runs.length ? this.#runs[index + 1].start : this.#length;
  }

  #runAt(frame: number): Run {
    return this.#runs[this.#countRuns(frame + 1) - 1];
  }

  /** The number of runs that start before `frame`. */
  #countRuns(frame: number): number {
    let [low, high] = [0, this.#runs.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#runs[middle].start < frame) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
