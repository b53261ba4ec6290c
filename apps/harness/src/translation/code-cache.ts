import type { Fetcher } from "../cpu/fetcher.js";
import type { Hart } from "../cpu/hart.js";
import { COUNTER_START, NUM_CONTEXTS, NUM_COUNTERS, PC } from "../cpu/slots.js";
import { pageOf } from "../cpu/tlb.js";
import type { Ram } from "../devices/ram.js";
import type { Decoded } from "../isa/decode.js";
import type { AccessSettings } from "./accesses.js";
import { Compiler } from "./compiler.js";
import { Hints } from "./hints.js";
import { JumpTable } from "./jump-table.js";
import { Links, type Translation } from "./links.js";
import { findRegion, type Region, type Step } from "./region.js";
import type { Tally } from "./tally.js";
import { canTranslate, translate } from "./translator.js";

/** Jumps to an address before it is translated. Until then, interpreting is cheaper. */
const HOT = 50;
/** Code that keeps changing waits twice as long each time, up to this many doublings. */
const MAX_BACKOFF = 10;
/** A translation whose code was not there is tried again after this many jumps. */
const RETRY = 16;
/** Translations that are kept for one address, since tasks have different code there. */
const MAX_VERSIONS = 4;
/** The instructions of a first translation, and of one that is made again because it runs much. */
const [MAX_FIRST, MAX_REBUILT] = [400, 1200];
/** The instructions that a translation runs before it is made again, and how that grows. */
const [FIRST_REBUILD, REBUILD_GROWTH] = [2 ** 21, 8];
/** The instructions of a block. The block that a hart's turn ends in is interpreted, so it is short. */
const [MAX_BLOCK, MAX_BLOCK_IN_TURNS] = [64, 16];
/** The targets that are remembered for an indirect jump. */
const MAX_TARGETS = 96;

/** Decides what to translate for one hart, and keeps the translations. None of it is state. */
export class CodeCache {
  /** Made with the first translation. */
  compiler: Compiler | undefined;
  readonly #hart: Hart;
  readonly #ram: Ram;
  readonly #fetcher: Fetcher;
  readonly #table: JumpTable;
  readonly #links: Links;
  readonly #capacity: number;
  readonly #translations: Translation[] = [];
  /** For each context, the translations that have a label at an address, newest first. */
  readonly #byLabel = Array.from({ length: NUM_CONTEXTS }, () => new Map<number, Translation[]>());
  readonly #hints = new Hints();
  readonly #targets = new Map<number, number[]>();
  #settings: AccessSettings;
  #breakpoints: ReadonlySet<number> = new Set();
  #tally: Tally | undefined;
  /** With a tally: the instruction of each counter that is in use. */
  readonly #counted: Step[] = [];
  #mayCompile = true;

  /** Beyond `capacity` translations all are dropped, which bounds their memory. */
  constructor(hart: Hart, ram: Ram, fetcher: Fetcher, logsStores: boolean, capacity: number) {
    this.#hart = hart;
    this.#ram = ram;
    this.#fetcher = fetcher;
    this.#capacity = capacity;
    this.#settings = { logsStores, watchesLoads: false };
    this.#table = new JumpTable(hart);
    this.#links = new Links(hart, ram, fetcher, this.#table);
  }

  /** Leaves the instructions at the breakpoints to the interpreter. */
  exclude(breakpoints: ReadonlySet<number>, watchesLoads: boolean): void {
    this.#breakpoints = breakpoints;
    if (watchesLoads !== this.#settings.watchesLoads) this.#clear();
    this.#settings = { ...this.#settings, watchesLoads };
    for (const translation of this.#links.linked) {
      if (this.#hasBreakpoint(translation)) this.#links.unlink(translation);
    }
    // This is no sign that the code will keep changing.
    this.#hints.forgetBackoffs();
  }

  countInto(tally: Tally): void {
    this.#clear();
    this.#tally = tally;
    tally.collectors.push(() => this.#collect());
  }

  noteInterpreted(pc: number): void {
    this.#hints.noteRun(pc);
  }

  noteIndirectJump(pc: number, target: number): void {
    const targets = this.#targets.get(pc);
    if (!targets) this.#targets.set(pc, [target]);
    else if (targets.length < MAX_TARGETS && !targets.includes(target)) targets.push(target);
  }

  /** Adds to a translation's work. One that has done enough is made again, with all that it reaches. */
  noteWork(number: number, instructions: number): void {
    const translation = this.#translations[number];
    if ((translation.work += instructions) < translation.nextRebuild) return;
    translation.nextRebuild *= REBUILD_GROWTH;
    const region = this.#findRegion(translation.region.start, true);
    const growth = region.code.size / translation.region.code.size;
    if (growth > 1.02) this.#compile(region, translation.nextRebuild);
  }

  /** Whether the jump table has the hart's pc, which after a jump may get translated for that. */
  canEnter(pc: number, hasJumped: boolean): boolean {
    if (this.#hints.mayBeLabel(pc)) {
      const { words, mmu } = this.#hart;
      if (this.#table.has(mmu.context, words[2 * PC], words[2 * PC + 1])) return true;
      return hasJumped && this.#arriveAt(pc, this.#hints.warm(pc));
    }
    if (!hasJumped) return false;
    const heat = this.#hints.warm(pc);
    return heat >= HOT && this.#arriveAt(pc, heat);
  }

  #arriveAt(pc: number, heat: number): boolean {
    const hints = this.#hints;
    const { context } = this.#hart.mmu;
    const backoff = hints.backoff(pc);
    const versions = this.#byLabel[context].get(pc);
    const isHot = heat >= HOT << backoff;
    for (const version of versions ?? []) {
      if (this.#links.linked.has(version)) {
        this.#table.set(context, pc, version.number, version.region.labels.indexOf(pc));
      } else {
        const isDue = isHot || heat % (RETRY << backoff) === 1;
        if (!isDue || this.#hasBreakpoint(version) || !this.#links.link(version)) continue;
      }
      hints.cool(pc);
      return true;
    }
    if (!isHot) return false;
    hints.cool(pc);
    if (versions && backoff < MAX_BACKOFF) hints.backOff(pc);
    return this.#mayCompile && this.#compile(this.#findRegion(pc, false), FIRST_REBUILD);
  }

  #hasBreakpoint({ region }: Translation): boolean {
    for (const pc of this.#breakpoints) if (region.code.has(pc)) return true;
    return false;
  }

  /** A first translation stops at code that has one, and under paging at the end of its page. */
  #findRegion(start: number, isRebuilt: boolean): Region {
    const hart = this.#hart;
    const byLabel = this.#byLabel[hart.mmu.context];
    const isConfined = hart.mmu.isFetchPaged && hart.privilege === 0 && !isRebuilt;
    const isTaken = (pc: number): boolean =>
      !isRebuilt && byLabel.get(pc)?.some((version) => this.#links.linked.has(version)) === true;
    const source = {
      maxInstructions: isRebuilt ? MAX_REBUILT : MAX_FIRST,
      maxBlock: this.#settings.logsStores ? MAX_BLOCK_IN_TURNS : MAX_BLOCK,
      fetch: (pc: number) =>
        this.#breakpoints.has(pc) ||
        hart.wrap(pc) !== pc ||
        (isConfined && pageOf(pc) !== pageOf(start))
          ? undefined
          : this.#fetcher.fetch(pc, "translate"),
      isWorthFollowing: (pc: number) => this.#hints.hasRun(pc) && !isTaken(pc),
      canTranslate: (decoded: Decoded) => canTranslate(hart, decoded, this.#settings),
      targetsOf: (pc: number) => this.#targets.get(pc) ?? [],
    };
    return findRegion(source, start);
  }

  #compile(region: Region, nextRebuild: number): boolean {
    if (region.code.size === 0) return false;
    const hart = this.#hart;
    const counted = this.#counted;
    if (
      this.#translations.length >= this.#capacity ||
      counted.length + 2 * region.code.size > NUM_COUNTERS
    ) {
      this.#clear();
    }
    const number = this.#translations.length;
    const counterOf = (pc: number): number =>
      hart.base + COUNTER_START + 8 * (counted.push(region.code.get(pc)!) - 1);
    const settings = { ...this.#settings, number, counterOf: this.#tally && counterOf };
    this.compiler ??= Compiler.open(hart, this.#ram);
    this.#mayCompile = this.compiler !== undefined;
    if (!this.compiler?.install(number, translate(hart, this.#ram, region, settings))) return false;
    const { context } = hart.mmu;
    const translation = { number, context, region, work: 0, nextRebuild };
    this.#translations.push(translation);
    const byLabel = this.#byLabel[context];
    for (const pc of region.labels) {
      this.#hints.noteLabel(pc);
      byLabel.set(pc, [translation, ...(byLabel.get(pc)?.slice(0, MAX_VERSIONS - 1) ?? [])]);
    }
    return this.#links.link(translation);
  }

  #collect(): void {
    const { words, base } = this.#hart;
    const counts = new Uint32Array(words.buffer, base + COUNTER_START, 2 * this.#counted.length);
    this.#counted.forEach(({ pc, decoded }, i) => {
      const count = counts[2 * i] + counts[2 * i + 1] * 2 ** 32;
      if (count > 0) this.#tally!.add(pc, decoded.kind, count);
    });
    counts.fill(0);
  }

  #clear(): void {
    this.#collect();
    this.#links.clear();
    this.#counted.length = this.#translations.length = 0;
    this.#targets.clear();
    for (const map of this.#byLabel) map.clear();
  }
}
