import { BytesState, describeValue, StateMismatchError, statePath } from "@tickback/archdata";
import type { ByteRange, ImageBuilder, ImageMeter, PropertyRange } from "@tickback/archdata";
import type { Shape, StorableState, TreeNode } from "@tickback/archdata";
import { CheckpointError } from "@tickback/checkpoint-core";
import { WasmError } from "../wasm-error.js";
import { MachineImage, MachineMeter, SLOT_BYTES, type StoredForm } from "./machine-image.js";
import { MachineLayout } from "./machine-layout.js";
import type { Machine } from "./machine.js";
import { ReferenceMirror } from "./reference-mirror.js";
import { SlotEncoding, TRACKED, type Values } from "./slot-encoding.js";
import { slotName } from "./slots.js";

/** All of a machine but the bytes of its memories. Set-up is the moment of its construction. */
export class MachineState implements StorableState<MachineImage> {
  readonly path: string;
  readonly mirror: ReferenceMirror | undefined;
  readonly #machine: Machine;
  readonly #encoding: SlotEncoding;
  readonly #layout: MachineLayout;
  readonly #images = new WeakSet<MachineImage>();
  /** Cuts `#text` into lines. */
  readonly #lines: BytesState;
  #text = "";
  /** What was last read or written, whose rows the next capture shares where it can. */
  #recent: Values = [];
  /** Stored values that wait for the tracked objects to load their references. */
  #unresolved: Values | undefined;

  constructor(owner: TreeNode, name: string, machine: Machine, tracksReferences: boolean) {
    this.path = statePath(owner, name);
    this.#machine = machine;
    const setUp = this.#read();
    this.#encoding = new SlotEncoding(machine, setUp, tracksReferences);
    this.#layout = new MachineLayout(machine, this.#encoding);
    this.#lines = new BytesState(null, name, {
      kind: "wasm",
      save: () => new TextEncoder().encode(this.#text),
      restore: (bytes) => void (this.#text = new TextDecoder().decode(bytes)),
    });
    if (tracksReferences) {
      const mirror = (this.mirror = new ReferenceMirror(machine.rows, this.#encoding));
      mirror.show(setUp);
      owner.onAfterLoad(() => {
        const values = this.#unresolved;
        this.#unresolved = undefined;
        if (values) this.#write(mirror.resolve(this.path, values), this.#read());
      });
    }
    owner.attach(this);
  }

  capture(): MachineImage {
    const values = this.#read();
    this.mirror?.show(values);
    return this.#imageOf(values);
  }

  restore(image: MachineImage): void {
    this.restoreWithUndo(image);
  }

  restoreWithUndo(image: MachineImage): MachineImage {
    const { values, prepare } = this.#own(image);
    const present = this.capture();
    prepare?.();
    const waits = prepare && values.some((row) => row.includes(TRACKED));
    const known = waits ? values.map((row) => row.map((v) => (v === TRACKED ? null : v))) : values;
    try {
      this.#write(known, present.values);
    } catch (error) {
      this.#write(present.values, this.#read());
      throw error;
    }
    this.#unresolved = waits ? values : undefined;
    this.mirror?.forget();
    return present;
  }

  /** Offsets count the slots of all rows, each row at the longer of its two lengths. */
  compare(a: MachineImage, b: MachineImage): ByteRange[] {
    const ranges: { offset: number; size: number }[] = [];
    for (const { offset } of this.#differences(a, b, false)) {
      const last = ranges.at(-1);
      if (last && last.offset + last.size === offset) last.size += SLOT_BYTES;
      else ranges.push({ offset, size: SLOT_BYTES });
    }
    return ranges;
  }

  compareProperties(a: MachineImage, b: MachineImage, origin?: MachineImage): PropertyRange[] {
    return Array.from(this.#differences(a, b, origin ?? false), ({ name }) => ({
      property: `[${JSON.stringify(name)}]`,
      offset: 0,
      size: SLOT_BYTES,
    }));
  }

  release(image: MachineImage): void {
    this.#images.delete(this.#own(image));
  }

  createMeter(): ImageMeter<MachineImage> {
    return new MachineMeter();
  }

  rebuild({ layout, ...shape }: Shape, base?: MachineImage): ImageBuilder<MachineImage> {
    const builder = this.#lines.rebuild(shape, base && this.#own(base).bytes);
    const prepare = this.#layout.check(this.path, layout);
    return {
      setLine: (line, bytes) => builder.setLine(line, bytes),
      removeLine: (line) => builder.removeLine(line),
      abort: () => builder.abort(),
      finish: () => {
        const bytes = builder.finish();
        this.#lines.restore(bytes);
        const image = this.#imageOf(this.#decode(), () => ({ shape: { ...shape, layout }, bytes }));
        image.prepare = prepare;
        return image;
      },
    };
  }

  #read(): Values {
    if (this.#machine.isOnStack) {
      throw new WasmError(
        "ON_STACK",
        `${this.path}: Wasm is on the stack, and its frames can be neither captured nor replaced; ` +
          "wait until the call into Wasm has returned",
      );
    }
    const rows = this.#machine.rows.map((slots, row) => slots.read(this.#recent[row] ?? []));
    return (this.#recent = rows);
  }

  #write(values: Values, present: Values): void {
    this.#machine.rows.forEach((slots, row) => {
      if (values[row] !== present[row]) slots.write(values[row], present[row]);
    });
    this.#recent = values;
  }

  /** Given the `origin` of two runs, references that each run has made since then count as equal. */
  *#differences(
    a: MachineImage,
    b: MachineImage,
    origin: MachineImage | false,
  ): Generator<{ name: string; offset: number }> {
    const old = origin && new Set(origin.values.flat());
    const isNew = (value: unknown): boolean =>
      old && !old.has(value) && this.#encoding.isNameless(value);
    let start = 0;
    for (const [row, slots] of this.#machine.rows.entries()) {
      const [first, second] = [this.#own(a).values[row], this.#own(b).values[row]];
      const length = Math.max(first.length, second.length);
      for (let slot = 0; first !== second && slot < length; slot++) {
        const [x, y] = [first[slot], second[slot]];
        const inBoth = slot < first.length && slot < second.length;
        if (inBoth && (Object.is(x, y) || (isNew(x) && isNew(y)))) continue;
        yield { name: slotName(slots, slot), offset: (start + slot) * SLOT_BYTES };
      }
      start += length;
    }
  }

  readonly #encode = (values: Values): StoredForm => {
    const { text, refused } = this.#encoding.encode(values);
    this.#text = text;
    const bytes = this.#lines.capture();
    const refusal =
      refused &&
      new CheckpointError(
        "NOT_STORABLE",
        `${this.path}: ${refused.name} holds ${describeValue(refused.value)}, a host reference that ` +
          "set-up did not put there, so a new process could not find it; make it during set-up, " +
          "or give adoptWasm the option trackReferences",
      );
    return { shape: { ...bytes.shape, layout: this.#layout.toJson() }, bytes, refusal };
  };

  #decode(): Values {
    try {
      return this.#encoding.decode(this.#text);
    } catch (cause) {
      const message = `${this.path}: the stored globals and tables do not fit (${(cause as Error).message})`;
      throw new StateMismatchError("SHAPE", message, { cause });
    }
  }

  #imageOf(values: Values, encode = this.#encode): MachineImage {
    const image = new MachineImage(values, encode);
    this.#images.add(image);
    return image;
  }

  #own(image: MachineImage): MachineImage {
    if (this.#images.has(image)) return image;
    const message = `${this.path}: the image is another state's, or has been released`;
    throw new StateMismatchError("FOREIGN_IMAGE", message);
  }
}
