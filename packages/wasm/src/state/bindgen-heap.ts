import { type Cell, readSlots, type Slots } from "./slots.js";

type Drop = (index: unknown) => unknown;

const PROBE_KEY = "tickback:heap";

/** Has `drop` index its array with a key that only `Array.prototype` has, and stops it there. */
function findArray(drop: Drop): unknown[] | undefined {
  const found: unknown[][] = [];
  function trap(this: unknown[]): never {
    found.push(this);
    throw new Error("the array is found");
  }
  if (
    !Reflect.defineProperty(Array.prototype, PROBE_KEY, {
      get: trap,
      set: trap,
      configurable: true,
    })
  )
    return undefined;
  try {
    drop(PROBE_KEY);
  } catch {
    // The trap threw before the glue could change anything.
  } finally {
    Reflect.deleteProperty(Array.prototype, PROBE_KEY);
  }
  return found.at(0);
}

/**
 * The array in which wasm-bindgen's glue keeps the objects that Rust holds, and the head of that
 * array's free list. Both are private to the glue, and both can be reached through the import
 * `__wbindgen_object_drop_ref`, which does `heap[index] = head; head = index`.
 */
export function findBindgenHeap(drop: Drop, label: string): [Slots, Cell] | undefined {
  const heap = findArray(drop);
  if (!heap) return undefined;
  const exchangeHead = (index: number): unknown => {
    const [{ length }, value] = [heap, heap[index]];
    drop(index);
    const head = heap[index];
    heap[index] = value;
    heap.length = length;
    return head;
  };
  const slots: Slots = {
    label,
    read: (recent) => readSlots(recent, heap.length, (slot) => heap[slot]),
    write(values) {
      values.forEach((value, slot) => (heap[slot] = value));
      heap.length = values.length;
    },
  };
  const head: Cell = {
    label: `the free list of ${label}`,
    get() {
      const index = exchangeHead(heap.length);
      exchangeHead(index as number);
      return index;
    },
    set: (index) => void exchangeHead(index as number),
  };
  return [slots, head];
}
