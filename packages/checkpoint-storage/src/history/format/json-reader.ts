import { damaged } from "./damage.js";

const decoder = new TextDecoder("utf-8", { fatal: true });

/** Checks the parts of parsed JSON, which is trusted no more for having a right checksum. */
export class JsonReader {
  readonly root: unknown;
  readonly #where: string;

  constructor(bytes: Uint8Array, where: string) {
    this.#where = where;
    try {
      this.root = JSON.parse(decoder.decode(bytes));
    } catch {
      throw damaged(where, "is not JSON");
    }
  }

  check(holds: boolean, what: string): asserts holds {
    if (!holds) throw damaged(this.#where, `has a malformed ${what}`);
  }

  object(value: unknown, what: string): Record<string, unknown> {
    this.check(typeof value === "object" && value !== null && !Array.isArray(value), what);
    return value as Record<string, unknown>;
  }

  list(value: unknown, what: string): unknown[] {
    this.check(Array.isArray(value), what);
    return value;
  }

  /** A safe integer, 0 or more. */
  count(value: unknown, what: string): number {
    this.check(Number.isSafeInteger(value) && (value as number) >= 0, what);
    return value as number;
  }

  counts(value: unknown, what: string): number[] {
    return this.list(value, what).map((item) => this.count(item, what));
  }

  countOrNull(value: unknown, what: string): number | undefined {
    return value === null ? undefined : this.count(value, what);
  }

  text(value: unknown, what: string): string {
    this.check(typeof value === "string" && value !== "", what);
    return value;
  }

  flag(value: unknown, what: string): boolean {
    this.check(typeof value === "boolean", what);
    return value;
  }
}
