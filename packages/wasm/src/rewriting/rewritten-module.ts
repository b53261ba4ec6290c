/** Starts the name of every export that the rewriter adds. */
export const ADDED_PREFIX = "tickback:";
/** The module name of every import that the rewriter adds. */
export const ADDED_IMPORTS = "tickback";

/** What a reference can point to. `anyref` is an i31, or a struct or array with no mutable field. */
export type ReferenceKind = "funcref" | "externref" | "anyref";
export type ValueKind = "i32" | "i64" | "f32" | "f64" | "v128" | ReferenceKind;

export interface ImportName {
  readonly module: string;
  readonly name: string;
}

/** A global, table or memory of a module. */
export interface Part {
  /** For messages, as in `global 0 (__stack_pointer)`. */
  readonly label: string;
  /** The added export that gives its JavaScript object. */
  readonly exportName: string;
  /** Where it comes from, unless the module defines it. */
  readonly imported: ImportName | undefined;
  /** Whether the original module neither imports nor exports it. */
  readonly hidden: boolean;
}

/** The exported functions `() => i64` and `(i64) => void` for up to 64 bits of a global. */
export interface Lane {
  readonly get: string;
  readonly set: string;
}

/** A mutable global. */
export interface GlobalPart extends Part {
  readonly type: ValueKind;
  /** The exact bits, low lane first, of an f32, f64 or v128. Other types have no lanes. */
  readonly lanes: readonly Lane[];
}

/**
 * A memory or table. Neither can shrink, so a mutable i32 global counts its *spare* pages or
 * slots: those at its end that a rewind took back. The code sees the real size less that count,
 * and a growth uses spare ones first, which it fills as if they were new. An access to a spare
 * one, which the original module would have trapped on, goes through.
 */
export interface GrowablePart extends Part {
  /**
   * The export that gives that global, unless the code never asks for the size and never grows it.
   * For an imported memory or table, the module also imports the global by this name from
   * `ADDED_IMPORTS`, so that all who share the one can share the other.
   */
  readonly spare: string | undefined;
  /** Whether the code has an instruction that grows it. */
  readonly grows: boolean;
  /** Whether its addresses are i64, which JavaScript gives as bigint. */
  readonly is64: boolean;
}

export interface TablePart extends GrowablePart {
  readonly type: ReferenceKind;
  /** Whether the code has an instruction that writes or grows it. */
  readonly changes: boolean;
}

/** A module whose state JavaScript can reach, and where to find that state. */
export interface RewrittenModule {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** The mutable globals in order, and then an i32 for each segment that the code can drop. */
  readonly globals: readonly GlobalPart[];
  readonly memories: readonly GrowablePart[];
  readonly tables: readonly TablePart[];
}
