import {
  type Address,
  checkOptions,
  ConfigurationError,
  formatAddress,
  isAddress,
  MemoryAccessError,
  toAddress,
} from "@tickback/archdata";
import { badOption } from "@tickback/checks";

/** Names for the two address spaces of a translation. */
export interface TranslationIFOptions {
  /** `"physical"` unless given. */
  readonly inputType?: string;
  /** `"physical"` unless given. */
  readonly outputType?: string;
}

const LAST_ADDRESS = (1n << 64n) - 1n;

/** Turns addresses of one space into another. It is the identity unless `tryTranslate` is overridden. */
export class TranslationIF {
  /** The name of the space that addresses come from. */
  readonly inputType: string;
  /** The name of the space that they go to. */
  readonly outputType: string;

  constructor(options: TranslationIFOptions = {}) {
    checkOptions(options, ["inputType", "outputType"], "TranslationIF");
    const { inputType = "physical", outputType = "physical" } = options;
    for (const name of [inputType, outputType]) {
      if (typeof name === "string") continue;
      throw badOption(ConfigurationError, "TranslationIF", "the name of a space", name, "text");
    }
    this.inputType = inputType;
    this.outputType = outputType;
  }

  /** The translated address, or `false`. Test with `=== false`, since 0 is an address. */
  tryTranslate(address: Address): Address | false {
    return isAddress(address) && address <= LAST_ADDRESS && toAddress(address, "TranslationIF");
  }

  /** The translated address. Throws `NO_TRANSLATION` if there is none. */
  translate(address: Address): Address {
    const input = toAddress(address, "TranslationIF");
    const output = this.tryTranslate(input);
    if (output !== false) return toAddress(output, "TranslationIF's result");
    throw new MemoryAccessError(
      "NO_TRANSLATION",
      `the ${this.inputType} address ${formatAddress(input)} has no ${this.outputType} address`,
    );
  }

  /** The names of its two address spaces, for people to read. */
  toString(): string {
    return `<TranslationIF ${this.inputType} -> ${this.outputType}>`;
  }
}
