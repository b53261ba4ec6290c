import { BytesState, TreeNode } from "@tickback/archdata";
import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { checkReplay, StateSet, StorableObjects, TrackedObjects, TrackedValue } from "./index.js";

const save = () => Uint8Array.of(1);
const custom = (top, methods) =>
  top.attach({
    ...{ path: "top.s", capture: () => ({ byteSize: 0 }), restore() {} },
    ...{ compare: () => [], release() {}, ...methods },
  });

/** Each puts `late` where a callback must be synchronous, and may give a scheduler. */
const PLACES = {
  "a BytesState's restore": (top, restore) =>
    void new BytesState(top, "s", { kind: "s", save, restore }),
  "a TrackedValue's restore": (top, restore) => void new TrackedValue(top, "s", { save, restore }),
  "a state's restore": (top, restore) => custom(top, { restore }),
  "a state's capture": (top, capture) => custom(top, { capture }),
  "an exclusion": (top, exclude) => void new TrackedObjects(top, "s", [{ a: {} }], { exclude }),
  "a scheduler's restartAt": (_, restartAt) => ({ currentTick: 0, restartAt }),
};

test.each(Object.keys(PLACES))("%s that is async or a generator is refused at once", (place) => {
  for (const late of [async () => {}, function* () {}, (async () => {}).bind(null)]) {
    const top = new TreeNode(null, "top");
    const error = thrownBy(() =>
      checkReplay(top, () => {}, { scheduler: PLACES[place](top, late) }),
    );
    expect(error).toMatchObject({ code: "BAD_OPTION", message: expect.stringContaining("async") });
  }
});

test.each(Object.keys(PLACES))("%s that gives a promise fails the call", (place) => {
  const top = new TreeNode(null, "top");
  const scheduler = PLACES[place](top, () => Promise.resolve());
  top.finalize();
  const states = new StateSet(top);
  expect(thrownBy(() => states.load(states.capture(), { scheduler }))).toMatchObject({
    code: expect.stringMatching(/_FAILED$/),
    message: expect.stringContaining("gave a promise"),
  });
});

test.each(["match", "save", "make"])("an async %s of a remake is refused", (key) => {
  const remake = { tick: { match() {}, make() {}, [key]: async () => {} } };
  expect(() => new StorableObjects(null, "s", [{}], { remake })).toThrow(`remake.tick.${key}`);
});
