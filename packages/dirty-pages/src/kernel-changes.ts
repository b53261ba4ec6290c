import type { ChangeSource } from "@tickback/archdata";
import { type Kernel, openKernel } from "./kernel.js";
import { PageTracker } from "./page-tracker.js";
import { PageWatcher } from "./page-watcher.js";
import { proveTracking } from "./self-test.js";

/** How one buffer finds its changes at present. */
export interface BufferTracking {
  /** The path of the buffer. */
  readonly path: string;
  /** Whether the kernel lists its changed pages, or all of it is compared. */
  readonly method: "kernel" | "compare";
  /** Why it is compared. */
  readonly reason?: string;
}

/** What `kernelChanges` gives. Pass it as the option `changes`, to any number of buffers. */
export interface KernelChanges extends ChangeSource {
  /** Why this machine cannot track pages at all, if it cannot. Every buffer is then compared. */
  readonly unavailable: string | undefined;
  /** How each buffer that uses it finds its changes at present. */
  status(): BufferTracking[];
}

/** One for the thread, since the kernel lets only one descriptor register a page. */
let shared: PageTracker | string | undefined;

function startTracker(): PageTracker | string {
  let kernel: Kernel | undefined;
  try {
    proveTracking((kernel = openKernel()));
    return new PageTracker(kernel);
  } catch (error) {
    kernel?.close();
    return error instanceof Error ? error.message : String(error);
  }
}

/**
 * Makes a checkpoint of a large array cost only the pages that were written, by asking the Linux
 * kernel for them. Where that is refused, or where most pages change, the array is compared instead.
 */
export function kernelChanges(): KernelChanges {
  const tracker = (shared ??= startTracker());
  const watchers = new Set<WeakRef<PageWatcher>>();
  const forgetting = new FinalizationRegistry<WeakRef<PageWatcher>>((gone) =>
    watchers.delete(gone),
  );
  return {
    unavailable: typeof tracker === "string" ? tracker : undefined,
    watch(path) {
      const watcher = new PageWatcher(path, tracker);
      const reference = new WeakRef(watcher);
      watchers.add(reference);
      forgetting.register(watcher, reference);
      return watcher;
    },
    status: () =>
      [...watchers].flatMap((reference): BufferTracking[] => {
        const { path, reason } = reference.deref() ?? {};
        if (path === undefined) return [];
        return [
          reason === undefined ? { path, method: "kernel" } : { path, method: "compare", reason },
        ];
      }),
  };
}
