import {
  type Address,
  checkOptions,
  checkSynchronous,
  ConfigurationError,
  type State,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";
import { BlockingMemoryIF } from "./blocking-memory-if.js";

/**
 * A device as a few callbacks. Each gets at least one byte within one block, and refuses the access
 * by returning `false`. The arrays are lent for the call only, so no callback can be async, and
 * `into` starts as zeros.
 */
export interface DeviceDefinition {
  /** What the device is. Its errors start with this. */
  readonly description: string;
  /** A multiple of `blockSize`, below 2^53 so that every offset is a `number`. */
  readonly size: Address;
  /** A power of two, and at least the block size of any bus that maps the device. */
  readonly blockSize: number;
  /** Fills `into`. `supplement` is what the caller passed along. */
  read(offset: number, into: Uint8Array, supplement: unknown): boolean | void;
  /** Takes `bytes`. `supplement` is what the caller passed along. */
  write(offset: number, bytes: Uint8Array, supplement: unknown): boolean | void;
  /** Without it peeks are refused, because a read may have side effects. */
  peek?(offset: number, into: Uint8Array): boolean | void;
  /** Without it pokes are refused, because a write may have side effects. */
  poke?(offset: number, bytes: Uint8Array): boolean | void;
  /** The state that holds its registers, for `findUncoveredState`. */
  readonly states?: readonly State[];
}

const CALLBACKS = ["read", "write", "peek", "poke"] as const;
/** The widest typed access. */
const MAX_SPARE_BYTES = 8;

class Device extends BlockingMemoryIF {
  readonly #definition: DeviceDefinition;
  /** Arrays by length. One is taken out while it is lent, since a callback may read again. */
  readonly #spares = Array.from<Uint8Array | undefined>({ length: MAX_SPARE_BYTES + 1 });

  constructor(definition: DeviceDefinition) {
    const { description, size, blockSize, states } = definition;
    super({ description, size, blockSize, states });
    if (typeof this.highEnd !== "number") {
      const rule = "below 2^53; extend BlockingMemoryIF instead";
      throw badOption(ConfigurationError, description, "size", size, rule);
    }
    for (const name of CALLBACKS) {
      checkSynchronous(Reflect.get(definition, name), `${description}: ${name}`);
      const type = typeof definition[name];
      if (type === "function" || (type === "undefined" && (name === "peek" || name === "poke"))) {
        continue;
      }
      throw badOption(
        ConfigurationError,
        description,
        name,
        Reflect.get(definition, name),
        "a function",
      );
    }
    this.#definition = definition;
  }

  protected override readBlock(address: Address, into: Uint8Array, supplement: unknown): boolean {
    // Bytes that the callback leaves alone must not depend on what the caller's array held.
    const size = into.length;
    const isSmall = size <= MAX_SPARE_BYTES;
    const lent = (isSmall && this.#spares[size]) || new Uint8Array(size);
    if (isSmall) this.#spares[size] = undefined;
    const accepted = this.#isFilled(
      "read",
      this.#definition.read(Number(address), lent, supplement),
    );
    if (accepted) into.set(lent);
    if (isSmall) this.#spares[size] = lent.fill(0);
    return accepted;
  }

  protected override writeBlock(address: Address, bytes: Uint8Array, supplement: unknown): boolean {
    return this.#definition.write(Number(address), bytes, supplement) !== false;
  }

  protected override peekBlock(address: Address, into: Uint8Array): boolean {
    const definition = this.#definition;
    return (
      definition.peek !== undefined &&
      this.#isFilled("peek", definition.peek(Number(address), into))
    );
  }

  protected override canPokeBlock(): boolean {
    return this.#definition.poke !== undefined;
  }

  protected override pokeBlock(address: Address, bytes: Uint8Array): boolean {
    const definition = this.#definition;
    return definition.poke !== undefined && definition.poke(Number(address), bytes) !== false;
  }

  #isFilled(name: string, result: unknown): boolean {
    if (typeof result === "object") checkSynchronous(result, `${this.description}: ${name}`);
    return result !== false;
  }
}

/** Makes a device that can be mapped on a bus. It offers no DMI. */
export function defineDevice(definition: DeviceDefinition): BlockingMemoryIF {
  const keys = ["description", "size", "blockSize", "states", ...CALLBACKS];
  checkOptions(definition, keys, "defineDevice");
  return new Device(definition);
}
