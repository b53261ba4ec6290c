import { compareLines } from "../images/image-difference.js";
import { checkShape } from "../tree/shape.js";
import type * as contract from "../tree/state.js";
import { statePath, type TreeNode } from "../tree/tree-node.js";
import { toAddress } from "../values/address.js";
import { badOption, checkBytes, checkOptions, checkSynchronous } from "../values/arguments.js";
import { BytesImage, BytesImageBuilder, BytesMeter, LINE_BYTES } from "./bytes-image.js";

/** How a `BytesState` gets and sets its bytes, and what they mean. */
export interface BytesStateOptions {
  /** Names the encoding. Stored bytes of another kind are refused. */
  readonly kind: string;
  /** Settings that the bytes depend on. Stored bytes of another layout are refused. */
  readonly layout?: contract.Json;
  /** Gives the state as bytes, of any length. They are copied at once. */
  readonly save: () => Uint8Array;
  /** Takes bytes that `save` gave, in an array of its own. It cannot be async. */
  readonly restore: (bytes: Uint8Array) => void;
}

/**
 * State whose content is one string of bytes: the short way to make a kind of state that any
 * checkpointer takes. A capture costs a `save`, and keeps only the 4 KiB lines that changed.
 */
export class BytesState implements contract.StorableState {
  readonly path: string;
  readonly #options: BytesStateOptions;
  /** The lines last captured or restored, which the next capture shares where it can. */
  #recent: readonly Uint8Array[] = [];

  constructor(owner: TreeNode | null, name: string, options: BytesStateOptions) {
    this.path = statePath(owner, name);
    checkOptions(options, ["kind", "layout", "save", "restore"], this.path);
    if (typeof options.kind !== "string") throw badOption(this.path, "kind", options.kind, "text");
    for (const callback of ["save", "restore"] as const) {
      checkSynchronous(options[callback], `${this.path}: ${callback}`);
      if (typeof options[callback] === "function") continue;
      throw badOption(this.path, callback, options[callback], "a function");
    }
    this.#options = { ...options };
    owner?.attach(this);
  }

  capture(): contract.StorableImage {
    const bytes = this.#options.save();
    checkBytes(bytes, this.path);
    this.#recent = BytesImage.cut(bytes, this.#recent);
    return new BytesImage(this, this.#shape(String(bytes.length)), this.#recent);
  }

  restore(image: contract.Image): void {
    const own = BytesImage.of(this, image);
    const bytes = new Uint8Array(own.byteSize);
    own.read(0, bytes);
    checkSynchronous(this.#options.restore(bytes), `${this.path}: restore`);
    this.#recent = own.content;
  }

  compare(a: contract.Image, b: contract.Image): contract.ByteRange[] {
    const [first, second] = [BytesImage.of(this, a), BytesImage.of(this, b)];
    return compareLines(first, second, first.lines(second));
  }

  release(image: contract.Image): void {
    BytesImage.of(this, image).release();
  }

  createMeter(): contract.ImageMeter {
    return new BytesMeter(this);
  }

  rebuild(shape: contract.Shape, base?: contract.Image): contract.ImageBuilder {
    const own = this.#shape(shape.size);
    checkShape(this.path, own, shape, "the checkpoint");
    toAddress(Number(shape.size), this.path);
    return new BytesImageBuilder(this, own, base ? BytesImage.of(this, base).content : []);
  }

  #shape(size: string): contract.Shape {
    const { kind, layout } = this.#options;
    return {
      kind,
      size,
      lineSize: LINE_BYTES,
      fill: "00",
      ...(layout !== undefined && { layout }),
    };
  }
}
