import { describeValue } from "@tickback/archdata";
import { CheckpointError } from "@tickback/checkpoint-core";

/**
 * Throws `error` once `putBack` has undone its effects. If that fails too, it throws
 * `ROLLBACK_FAILED` with both reasons, the `goal` of `putBack` and the `outcome` for the user.
 */
export function putBackAndThrow(
  error: unknown,
  putBack: () => void,
  { goal, outcome }: { goal: string; outcome: string },
): never {
  try {
    putBack();
  } catch (second) {
    throw new CheckpointError(
      "ROLLBACK_FAILED",
      `the recording failed (${reasonOf(error)}), and so did the return to ${goal} ` +
        `(${reasonOf(second)}); ${outcome}`,
      { cause: error },
    );
  }
  throw error;
}

function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : describeValue(error);
}
