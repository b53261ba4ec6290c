/** Addresses that share a slot share its hints. */
const SLOTS = 0x4_0000;
/** A slot holds the heat, then the back-off, then two flags. */
const HEAT = 0xffff;
const [BACKOFF_SHIFT, BACKOFF] = [16, 0xf_0000];
const [HAS_RUN, IS_LABEL] = [0x10_0000, 0x20_0000];

function slotOf(pc: number): number {
  return (pc >> 1) & (SLOTS - 1);
}

/**
 * What has been seen at each address of code. It is one table, in the order of the addresses, since
 * the interpreter looks at every instruction, and the host's cache misses are most of that cost.
 */
export class Hints {
  readonly #slots = new Int32Array(SLOTS);
  /** The slots that have a back-off, which a debugger clears at every move. */
  readonly #backedOff = new Set<number>();

  hasRun(pc: number): boolean {
    return (this.#slots[slotOf(pc)] & HAS_RUN) !== 0;
  }

  noteRun(pc: number): void {
    this.#slots[slotOf(pc)] |= HAS_RUN;
  }

  /** False if no translation has ever had a label here. */
  mayBeLabel(pc: number): boolean {
    return (this.#slots[slotOf(pc)] & IS_LABEL) !== 0;
  }

  noteLabel(pc: number): void {
    this.#slots[slotOf(pc)] |= IS_LABEL;
  }

  /** Counts a jump to the address, and gives the count. Cool it before that reaches 2^16. */
  warm(pc: number): number {
    return ++this.#slots[slotOf(pc)] & HEAT;
  }

  cool(pc: number): void {
    this.#slots[slotOf(pc)] &= ~HEAT;
  }

  /** How often the code here has been translated again, up to 15. */
  backoff(pc: number): number {
    return (this.#slots[slotOf(pc)] & BACKOFF) >> BACKOFF_SHIFT;
  }

  backOff(pc: number): void {
    this.#slots[slotOf(pc)] += 1 << BACKOFF_SHIFT;
    this.#backedOff.add(slotOf(pc));
  }

  forgetBackoffs(): void {
    for (const slot of this.#backedOff) this.#slots[slot] &= ~BACKOFF;
    this.#backedOff.clear();
  }
}
