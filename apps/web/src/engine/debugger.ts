import { type DebugInfo, stepSource } from "@tickback/dwarf";
import type { Motion, Replay, ReplayStop } from "@tickback/harness";
import { type Action, type Direction, MAX_VALUE_BYTES, PC, type Report } from "../protocol.js";
import { countOf, hex, messageOf } from "../text.js";
import { parseFloatRegister, parseReal, parseValue } from "../values.js";
import { Breakpoints } from "./breakpoints.js";
import { compare } from "./comparison.js";
import { Driver } from "./driver.js";
import { Inspector } from "./inspector.js";
import { listTypedLines } from "./typed-lines.js";

/** The least time between two views of a machine in motion. */
const VIEW_MILLISECONDS = 50;
/** A terminal draws this much output afresh in a few frames. */
const CONSOLE_BYTES = 64 * 1024;

/** How a motion is run, and what is made of its end. */
interface Course {
  readonly direction: Direction;
  /** A plain run forwards, which keeps to the host's clock while the guest idles. */
  readonly isFree?: boolean;
  /** Called at the end. It may give the status. */
  readonly arrive?: (stop: ReplayStop) => string | void;
}

function describe(stop: ReplayStop): string {
  if (stop.reason === "exit") return `Exited with code ${stop.exitCode}`;
  if (stop.reason === "stuck") return `Stuck: ${stop.message}`;
  if (stop.reason === "start") return "At the start of history";
  return stop.reason === "breakpoint" ? "At a breakpoint" : "Paused";
}

/** Carries out the user's actions on one replay, and reports what there is to see after each. */
export class Debugger {
  readonly inspector: Inspector;
  readonly #replay: Replay;
  readonly #info: DebugInfo;
  readonly #report: (report: Report) => void;
  readonly #onChange: (isAtRest: boolean) => void;
  readonly #driver: Driver;
  readonly #breakpoints: Breakpoints;
  #course: Course | undefined;
  /** A step, a search or a breakpoint has put the guest here, and typing must not move it. */
  #isHeld = false;
  #status: string;
  #moment = 0;
  #shownAt = 0;
  #showing: ReturnType<typeof setTimeout> | undefined;
  /** How much had been printed when an idle guest was last saved. Input makes it undefined. */
  #savedOutput: number | undefined;

  /** `onChange` is called when there is something new to save. */
  constructor(
    replay: Replay,
    info: DebugInfo,
    status: string,
    report: (report: Report) => void,
    onChange: (isAtRest: boolean) => void,
  ) {
    this.inspector = new Inspector(replay, info);
    this.#replay = replay;
    this.#info = info;
    this.#driver = new Driver(replay);
    this.#breakpoints = new Breakpoints(replay);
    this.#status = status;
    this.#report = report;
    this.#onChange = onChange;
  }

  /** Throws if the action cannot be done, and then has changed nothing. */
  perform(action: Action): void {
    const replay = this.#replay;
    const { inspector } = this;
    const hold = (): void => void (this.#isHeld = true);
    switch (action.type) {
      case "run": {
        const { direction } = action;
        const isFree = direction === "forward";
        const motion = replay.run(direction, isFree ? { pauseWhenIdle: true } : {});
        return this.#move(motion, { direction, isFree });
      }
      case "step": {
        const { direction } = action;
        return this.#move(replay.step(direction, inspector.hart), { direction, arrive: hold });
      }
      case "stepSource": {
        const { kind, direction } = action;
        const { hart, frame } = inspector;
        const motion = stepSource(replay, this.#info, { kind, direction, hart, frame });
        const arrive = (): void => {
          inspector.frame = motion.frame;
          hold();
        };
        return this.#move(motion, { direction, arrive });
      }
      case "goTo": {
        const isBack = action.position.instructions < replay.position.instructions;
        return this.#move(replay.goTo(action.position), {
          direction: isBack ? "reverse" : "forward",
        });
      }
      case "findLastWrite":
        if (action.place !== undefined) inspector.showMemory(action.place);
        return this.#findLastWrite();
      case "pause":
        if (this.#course) this.#settle("Paused");
        return;
      case "loadCheckpoint":
        replay.loadCheckpoint(action.id);
        this.#leave();
        return this.#settle(`At checkpoint #${action.id}`);
      case "writeRegister":
        return this.#writeRegister(action.register, action.text);
      case "writeMemory":
        return this.#writeMemory(action.text);
      case "sendInput":
        return this.#sendInput(action.text);
      case "createCheckpoint": {
        const label = action.text.trim() || undefined;
        return this.#settle(`Made checkpoint #${replay.createCheckpoint({ label })}`);
      }
      case "deleteCheckpoint":
        replay.deleteCheckpoint(action.id);
        return this.#settle(`Deleted checkpoint #${action.id}`);
      case "compare": {
        this.perform({ type: "pause" });
        const comparison = compare(replay, this.#info.layout, action.a, action.b);
        this.#report({ type: "comparison", comparison });
        break;
      }
      case "toggleBreakpoint":
        if (!this.#breakpoints.removeAt(action.address))
          this.#breakpoints.add(inspector.codeAt(action.address));
        break;
      case "addBreakpoint":
        this.#breakpoints.add(inspector.findCode(action.place));
        break;
      case "selectHart":
        inspector.hart = action.hart;
        inspector.follow();
        break;
      case "selectFrame":
        inspector.selectFrame(action.frame);
        break;
      case "showCode":
        inspector.showCode(action.place);
        break;
      case "showSource":
        inspector.showSource(action.source);
        break;
      case "showMemory":
        inspector.showMemory(action.place);
        break;
      case "addVariable":
        inspector.addVariable(action.expression);
        break;
      case "removeVariable":
        inspector.removeVariable(action.expression);
        break;
      case "selectByte":
        inspector.selectByte(action.address);
    }
    this.show();
  }

  show(): void {
    const replay = this.#replay;
    const { inspector } = this;
    const { position, checkpoints, totalMemoryUse: memoryUse } = replay;
    clearTimeout(this.#showing);
    this.#showing = undefined;
    const branches = replay.branches.map((branch) => ({
      ...branch,
      cause: branch.cause.replace(
        /^memory at (0x\w+)$/,
        (_, digits: string) =>
          `set ${inspector.symbols.describe(Number(BigInt.asIntN(64, BigInt(digits))))}`,
      ),
    }));
    const output = replay.readConsole();
    const start = Math.max(0, output.length - CONSOLE_BYTES);
    const isIdle = this.#course?.isFree && replay.idleSeconds !== undefined;
    if (isIdle && output.length !== this.#savedOutput) {
      this.#savedOutput = output.length;
      this.#onChange(false);
    }
    const view = {
      ...inspector.lookAtCode(),
      ...inspector.lookAtData(),
      ...{ position, branches, checkpoints, memoryUse },
      hart: inspector.hart,
      notes: this.#info.notes,
      moment: this.#moment,
      moving: this.#course?.direction,
      status: isIdle ? "Running: the guest is idle" : this.#status,
      breakpoints: this.#breakpoints.all,
      console: { bytes: output.slice(start), start },
      typedLines: listTypedLines(replay.machine.inputLog, replay.start),
    };
    this.#report({ type: "view", view });
    this.#shownAt = performance.now();
  }

  #move(motion: Motion, course: Course): void {
    this.#course = course;
    this.#status = course.direction === "forward" ? "Running" : "Running backwards";
    this.#leave();
    this.#driver
      .drive(motion, !!course.isFree, (stop) => {
        if ("hart" in stop) this.inspector.hart = stop.hart;
        if (stop.reason === "budget") return this.#showSoon();
        this.inspector.follow();
        this.#isHeld = stop.reason === "breakpoint";
        this.#settle(course.arrive?.(stop) ?? describe(stop));
      })
      .catch((error: unknown) => {
        this.#report({ type: "error", message: messageOf(error) });
        this.#settle("Stopped by an error");
      });
  }

  /** Forgets what held only for the position. */
  #leave(): void {
    this.#isHeld = this.inspector.isExact = false;
    this.inspector.follow();
  }

  /** On a timer, since the slice may be the last before a long nap. */
  #showSoon(): void {
    this.#showing ??= setTimeout(
      () => {
        this.#moment++;
        this.show();
      },
      this.#shownAt + VIEW_MILLISECONDS - performance.now(),
    );
  }

  /** Comes to rest. */
  #settle(status: string): void {
    if (this.#course && !this.#isHeld) this.inspector.follow();
    this.#driver.stop();
    this.#course = undefined;
    this.#status = status;
    this.#moment++;
    this.#onChange(true);
    this.show();
  }

  #findLastWrite(): void {
    const replay = this.#replay;
    const { inspector } = this;
    const { address, size, name } = inspector.selection;
    const arrive = (stop: ReplayStop): string => {
      if (stop.reason === "start") return `No instruction wrote ${name} before this point`;
      inspector.hart = replay.nextHart;
      this.#isHeld = inspector.isExact = true;
      const by = replay.machine.harts > 1 ? `, by hart ${replay.nextHart}` : "";
      return `This is the last store to ${name}${by}. Step to see it happen.`;
    };
    this.#move(replay.findLastWrite(address, size), { direction: "reverse", arrive });
  }

  #edit(status: string, change: () => void): void {
    const before = this.#replay.branches.length;
    change();
    this.inspector.follow();
    const { branches, position } = this.#replay;
    this.#settle(branches.length > before ? `${status}, on new branch ${position.branch}` : status);
  }

  #writeRegister(register: number, text: string): void {
    const replay = this.#replay;
    const { hart } = this.inspector;
    const value =
      register > PC
        ? parseFloatRegister(text, replay.readBigRegister(hart, register))
        : parseValue(text, replay.machine.xlen / 8);
    this.#edit("Register set", () => replay.writeRegister(hart, register, value));
  }

  #writeMemory(text: string): void {
    const { selection, hart } = this.inspector;
    const { address, size, name, typeName = "" } = selection;
    if (size > MAX_VALUE_BYTES) {
      throw new RangeError(`${name} has ${countOf(size, "byte")}; select a part of it to set`);
    }
    const value = (/\b(float|double)$/.test(typeName) ? parseReal : parseValue)(text, size);
    const bytes = Uint8Array.from({ length: size }, (_, i) =>
      Number((value >> BigInt(8 * i)) & 255n),
    );
    this.#edit(`${name} set`, () => {
      if (!this.#replay.tryPoke(address, bytes, hart))
        throw new RangeError(`${hex(address)} cannot be written`);
    });
  }

  /** The guest runs, so that it can answer, unless it is held. */
  #sendInput(text: string): void {
    const send = (): void => this.#replay.sendInput(new TextEncoder().encode(text));
    this.#savedOutput = undefined;
    if (this.#isHeld) return this.#edit("Input sent", send);
    send();
    if (!this.#course?.isFree) return this.perform({ type: "run", direction: "forward" });
    this.#driver.wake();
  }
}
