import { ArchData } from "@tickback/archdata";
import type { PropertyRange, Shape, StorableImage } from "@tickback/archdata";
import { fromBytes, hex, toValue } from "./bits.js";
import type { Field } from "./field.js";
import type { Register } from "./register.js";
import { bad } from "./table.js";

/** A set's bytes at some moment: an image of its state, or what a store's `readState` gives. */
export interface RegisterSource {
  /** Must be that of the set's state. */
  readonly shape: Shape;
  /** Copies the bytes at `offset`. */
  read(offset: number, into: Uint8Array): void;
}

/** A field that differs between two moments, or a register that differs outside its fields. */
export interface RegisterChange {
  /** The register that owns the bytes, which is never a subset or a view. */
  readonly register: Register;
  /** The field, or `undefined` for the register as a whole. */
  readonly field: Field | undefined;
  /** Its value at the first moment. */
  readonly before: number | bigint;
  /** Its value at the second moment. */
  readonly after: number | bigint;
}

function valueIn(source: RegisterSource, register: Register): bigint {
  const bytes = new Uint8Array(register.size);
  source.read(register.at, bytes);
  return fromBytes(bytes);
}

/** The bytes of a set, which can name its registers and fields to a checkpointer. */
export class RegisterData extends ArchData {
  /** The registers that own bytes, in the order of those bytes. */
  owners: readonly Register[] = [];

  /** Throws `SHAPE` for the bytes of another table, which would be given the wrong names. */
  checkSource(source: RegisterSource): void {
    const given = source as Partial<RegisterSource> | null | undefined;
    if (typeof given?.read !== "function" || !given.shape) {
      throw bad(this.path, "the source", source, "an image of the set, or a stored state");
    }
    this.rebuild(source.shape).abort();
  }

  changes(a: RegisterSource, b: RegisterSource): RegisterChange[] {
    return this.owners.flatMap((register) => {
      const [first, second] = [valueIn(a, register), valueIn(b, register)];
      const changes: RegisterChange[] = [];
      let unnamed = first ^ second;
      for (const field of Object.values(register.fields)) {
        if (((first ^ second) & field.mask) === 0n) continue;
        changes.push({
          register,
          field,
          before: field.extract(first),
          after: field.extract(second),
        });
        unnamed &= ~field.mask;
      }
      if (unnamed === 0n) return changes;
      const [before, after] = [first, second].map((bits) => toValue(bits, register.size * 8));
      return [{ register, field: undefined, before, after }, ...changes];
    });
  }

  compareProperties(a: StorableImage, b: StorableImage): PropertyRange[] {
    if (this.compare(a, b).length === 0) return [];
    return this.changes(a, b).map(({ register, field }) => ({
      property: field ? `.${register.name}.${field.name}` : `.${register.name}`,
      offset: 0,
      size: field ? Math.ceil(field.width / 8) : register.size,
    }));
  }

  describeImage(image: StorableImage, base?: StorableImage): string[] {
    return this.describe(image, base);
  }

  /** Without an image, the live values. */
  describe(image: RegisterSource | undefined, base?: RegisterSource): string[] {
    return this.owners.flatMap((register) => {
      const value = image ? valueIn(image, register) : register.peek();
      if (base && valueIn(base, register) === value) return [];
      const fields = Object.values(register.fields).map(
        (field) =>
          ` ${field.name}=${field.width === 1 ? field.extract(value) : hex(field.extract(value))}`,
      );
      return [`${register.name} = ${hex(value, register.size * 8)}${fields.join("")}`];
    });
  }
}
