import {
  checkOptions,
  checkSynchronous,
  ConfigurationError,
  type TreeNode,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { BlockingMemoryIF } from "@tickback/memory-if";
import type { OutstandingWrite } from "./outstanding-write.js";

/** Stores a user's own write record in checkpoints. */
export interface WriteCodec<Write> {
  /** What the record adds to its write. Equal records must give equal bytes. */
  encode(record: Write): Uint8Array;
  /** Makes the record again at a load, from what `encode` gave. */
  decode(bytes: Uint8Array, write: OutstandingWrite): Write;
}

/** The settings of a `CachedMemory`. Give `createWrite` and `codec` together, or neither. */
export interface CachedMemoryOptions<Write extends object = OutstandingWrite> {
  /** Where commits go. The cache takes its windows and its block size. */
  readonly downstream: BlockingMemoryIF;
  /** The upper part of each write's id, unique in a tree. It is a hash of the path unless given. */
  readonly writeId?: number;
  /** The most writes that may be outstanding. There is no limit unless given. */
  readonly watermark?: number;
  /** Makes the cache itself the supplement of each commit that is given none, as in Sparta. */
  readonly selfAsSupplement?: boolean;
  /** Makes a record of your own for each write. `supplement` is what came with the write. */
  readonly createWrite?: (write: OutstandingWrite, supplement: unknown) => Write;
  /** Stores the records that `createWrite` makes. */
  readonly codec?: WriteCodec<Write>;
}

export function checkCachedMemoryOptions<Write extends object>(
  options: CachedMemoryOptions<Write>,
  path: string,
): void {
  checkOptions(
    options,
    ["downstream", "writeId", "watermark", "selfAsSupplement", "createWrite", "codec"],
    path,
  );
  const { downstream, writeId = 0, watermark = Infinity, createWrite, codec } = options;
  const demand = (option: keyof typeof options, holds: boolean, rule: string): void => {
    if (!holds) throw badOption(ConfigurationError, path, option, options[option], rule);
  };
  demand("downstream", downstream instanceof BlockingMemoryIF, "a BlockingMemoryIF");
  demand("writeId", Number.isSafeInteger(writeId) && writeId >= 0, "a whole number below 2^53");
  const isLimit = watermark === Infinity || (Number.isSafeInteger(watermark) && watermark > 0);
  demand("watermark", isLimit, "a whole number from 1 up");
  const { selfAsSupplement = false } = options;
  demand("selfAsSupplement", typeof selfAsSupplement === "boolean", "a boolean");
  if (createWrite === undefined && codec === undefined) return;
  demand("createWrite", typeof createWrite === "function", "a function that goes with codec");
  const isCodec = typeof codec?.encode === "function" && typeof codec.decode === "function";
  demand("codec", isCodec, "an object with encode and decode, to store what createWrite makes");
  checkSynchronous(createWrite, `${path}: createWrite`);
  for (const key of ["encode", "decode"])
    checkSynchronous(Reflect.get(codec!, key), `${path}: codec.${key}`);
}

/** The low 53 bits of the 64-bit FNV-1a hash of a path's UTF-8. Stored layouts hold it. */
export function defaultWriteId(path: string): number {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(path)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return Number(BigInt.asUintN(53, hash));
}

const pathsByTree = new WeakMap<TreeNode, Map<number, string>>();

/** The path of the cache that has each `writeId`, in the tree of `owner`. */
export function writeIdsOf(owner: TreeNode | null): Map<number, string> {
  let root = owner;
  while (root?.parent) root = root.parent;
  const paths = (root && pathsByTree.get(root)) ?? new Map<number, string>();
  if (root) pathsByTree.set(root, paths);
  return paths;
}

export function sharedWriteId(path: string, other: string, writeId: number): ConfigurationError {
  const message = `${path}: writeId ${writeId} is also that of ${other}; each cache needs its own`;
  return new ConfigurationError("BAD_OPTION", message);
}
