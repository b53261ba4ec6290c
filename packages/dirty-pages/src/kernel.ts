import { closeSync, openSync } from "node:fs";
import { createRequire } from "node:module";
import { getSystemErrorName } from "node:util";
import type * as Koffi from "koffi";

// A range that is registered with a userfaultfd in asynchronous mode can be write-protected. The
// kernel lifts that protection by itself at a page's first write, whoever makes it. One ioctl then
// lists the unprotected pages and protects them again. Both came with Linux 6.7.

/** The number of the system call, on the processors whose ioctl numbers are those below. */
const USERFAULTFD: Partial<Record<string, number>> = {
  x64: 323,
  arm64: 282,
  riscv64: 282,
  loong64: 282,
};
const O_CLOEXEC = 0x8_0000;
/** Needs no privilege. In asynchronous mode the kernel's own writes are seen all the same. */
const UFFD_USER_MODE_ONLY = 1;
const UFFD_API = 0xaa;
const UFFD_FEATURE_WP_UNPOPULATED = 1 << 13;
const UFFD_FEATURE_WP_ASYNC = 1 << 15;
const UFFDIO_API = 0xc018_aa3f;
const UFFDIO_REGISTER = 0xc020_aa00;
const UFFDIO_UNREGISTER = 0x8010_aa01;
const UFFDIO_REGISTER_MODE_WP = 2;
const PAGEMAP_SCAN = 0xc060_6610;
const PM_SCAN_WP_MATCHING = 1;
const PM_SCAN_CHECK_WPASYNC = 2;
const PAGE_IS_WRITTEN = 2;
/** The fields of `struct pm_scan_arg`, and the one that says how far a scan came. */
const SCAN_FIELDS = 12;
const WALK_END = 4;
/** A `struct page_region` is a start, an end and its categories. */
const REGION_FIELDS = 3;
const MAX_REGIONS = 512;

/** The kernel, or what stands between it and us, has refused. The message is for the user. */
export class Refusal extends Error {}

/** The calls to the kernel. Addresses are in bytes, and multiples of `pageBytes`. */
export interface Kernel {
  readonly pageBytes: number;
  addressOf(bytes: Uint8Array): number;
  register(start: number, end: number): void;
  /** Also lifts the protection. */
  unregister(start: number, end: number): void;
  /** Lists the pages that were written since they were last listed, and protects them again. */
  scan(start: number, end: number, visit: (start: number, end: number) => void): void;
  close(): void;
}

function firstLine(error: unknown): string {
  return String(error instanceof Error ? error.message : error).split("\n")[0];
}

/** Throws a `Refusal` unless this machine has all that is needed. */
export function openKernel(): Kernel {
  const call = USERFAULTFD[process.arch];
  if (process.platform !== "linux" || call === undefined) {
    throw new Refusal(
      `tracking needs 64-bit Linux, and this is ${process.platform} on ${process.arch}`,
    );
  }
  let koffi: typeof Koffi;
  try {
    koffi = createRequire(import.meta.url)("koffi") as typeof Koffi;
  } catch (error) {
    throw new Refusal(`koffi cannot be loaded: ${firstLine(error)}`);
  }
  const libc = koffi.load(null);
  const syscall = libc.func("long syscall(long, long)") as (call: number, flags: number) => number;
  const ioctl = libc.func("int ioctl(int, unsigned long, void *)") as (
    fd: number,
    request: number,
    argument: BigUint64Array,
  ) => number;
  const memmove = libc.func("uintptr_t memmove(void *, void *, size_t)") as (
    to: ArrayBufferView,
    from: ArrayBufferView,
    length: 0,
  ) => number | bigint;
  const check = (result: number, what: string, hint = ""): number => {
    if (result >= 0) return result;
    throw new Refusal(`${what} failed with ${getSystemErrorName(-koffi.errno())}${hint}`);
  };
  const fields = new BigUint64Array(new ArrayBuffer(8 * SCAN_FIELDS));
  const regions = new BigUint64Array(REGION_FIELDS * MAX_REGIONS);
  const control = (fd: number, request: number, values: readonly number[]): number => {
    values.forEach((value, i) => (fields[i] = BigInt(value)));
    return ioctl(fd, request, fields);
  };
  // A copy of no bytes gives back its destination.
  const addressOf = (view: ArrayBufferView): number => Number(memmove(view, view, 0));

  const hint = "; a container or the kernel's settings may forbid it";
  const faults = check(syscall(call, O_CLOEXEC | UFFD_USER_MODE_ONLY), "userfaultfd", hint);
  let pagemap: number;
  try {
    const features = UFFD_FEATURE_WP_ASYNC | UFFD_FEATURE_WP_UNPOPULATED;
    const result = control(faults, UFFDIO_API, [UFFD_API, features, 0]);
    check(result, "asking for asynchronous write protection", "; it needs Linux 6.7 or later");
    pagemap = openSync("/proc/self/pagemap", "r");
  } catch (error) {
    closeSync(faults);
    throw error instanceof Refusal ? error : new Refusal(firstLine(error));
  }
  return {
    pageBytes: (libc.func("int getpagesize()") as () => number)(),
    addressOf,
    register(start, end) {
      const result = control(faults, UFFDIO_REGISTER, [
        start,
        end - start,
        UFFDIO_REGISTER_MODE_WP,
        0,
      ]);
      check(result, "registering its pages", "; another thread or library may be tracking them");
    },
    // Pages that stay registered only cost a fault each.
    unregister: (start, end) => void control(faults, UFFDIO_UNREGISTER, [start, end - start]),
    scan(start, end, visit) {
      const flags = PM_SCAN_WP_MATCHING | PM_SCAN_CHECK_WPASYNC;
      const list = [addressOf(regions), MAX_REGIONS, 0];
      // Only this category is asked for: a written page counts even if it has been swapped out.
      const categories = [0, PAGE_IS_WRITTEN, 0, PAGE_IS_WRITTEN];
      while (start < end) {
        const values = [8 * SCAN_FIELDS, flags, start, end, 0, ...list, ...categories];
        const count = check(control(pagemap, PAGEMAP_SCAN, values), "scanning its pages");
        for (let i = 0; i < count * REGION_FIELDS; i += REGION_FIELDS) {
          visit(Number(regions[i]), Number(regions[i + 1]));
        }
        if (Number(fields[WALK_END]) <= start)
          throw new Refusal("a scan of its pages did not advance");
        start = Number(fields[WALK_END]);
      }
    },
    close() {
      closeSync(faults);
      closeSync(pagemap);
    },
  };
}
