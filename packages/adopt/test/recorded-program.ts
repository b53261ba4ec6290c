import { TreeNode } from "@tickback/archdata";
import { TrackedValue } from "@tickback/checkpoint-core";
import { FastCheckpointer } from "@tickback/checkpoint-fast";
import { MemoryStorage } from "@tickback/checkpoint-storage";
import { expect } from "vitest";

/** Every input and its frame leave a mark, so a wrong, lost or repeated step shows. */
export function mix(hash, input, frame) {
  for (const character of `${frame}:${JSON.stringify(input)}`) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 16777619) >>> 0;
  }
  return hash;
}

export const replayFromScratch = (inputs, seed = 1) => inputs.reduce(mix, seed);

/** A hash and a clock. The step changes both before `onStep` can throw. */
export function createProgram({ seed = 1, ballast = 0, hasClock = false, ...options } = {}) {
  const clock = { currentTick: 0, restartAt: (tick) => (clock.currentTick = tick) };
  const program = { hash: seed, clock, calls: [], onStep: undefined };
  const top = new TreeNode(null, "top");
  new TrackedValue(top, "hash", {
    save: () => [program.hash, new Uint32Array(ballast / 4).fill(program.hash)],
    restore: ([hash]) => (program.hash = hash),
  });
  top.finalize();
  program.history = new FastCheckpointer(top, {
    ...options,
    ...(hasClock && { scheduler: clock }),
  });
  program.history.createHead();
  program.step = (input, frame, isReplay) => {
    program.hash = mix(program.hash, input, frame);
    clock.currentTick += 10;
    program.calls.push([input, frame, isReplay]);
    return program.onStep?.(input, frame, isReplay);
  };
  return program;
}

/** A store that outlives `close`, as a disk does. `onChange` runs before each commit and removal. */
export class LastingStorage extends MemoryStorage {
  writtenBytes = 0;
  onChange = () => {};

  async close() {}

  async create(name) {
    const real = await super.create(name);
    return {
      name,
      put: (key, bytes) => ((this.writtenBytes += bytes.length), real.put(key, bytes)),
      commit: async () => (this.onChange(), real.commit()),
      abort: () => real.abort(),
    };
  }

  async remove(name) {
    this.onChange();
    return super.remove(name);
  }
}

/** What a recording should do, with whole arrays and no checkpoints. */
export class Model {
  logs = new Map([[0, []]]);
  branchId = 0;
  nextId = 1;
  frame = 0;

  get inputs() {
    return this.logs.get(this.branchId);
  }

  copy() {
    return Object.assign(new Model(), structuredClone({ ...this }));
  }

  /** Does one random thing to the recording and, unless that throws, to the model. */
  act(random, recording) {
    const input = random.pick([0, 0, 0, 1, "a", null, { x: random.below(2) }, [1, { y: 2 }]]);
    const roll = random.below(20);
    if (roll < 9) {
      for (let count = 1 + random.below(12); count > 0; count--) {
        recording.advance(input);
        this.inputs.splice(this.frame++, Infinity, input);
      }
    } else if (roll < 13) {
      const near = Math.max(0, this.inputs.length - random.below(10));
      const frame = random.pick([near, near, random.below(this.inputs.length + 1)]);
      recording.seek(frame);
      this.frame = frame;
    } else if (roll < 16 && this.inputs.length > 0) {
      const frame = random.below(this.inputs.length);
      recording.correct(frame, input);
      this.inputs[frame] = input;
    } else if (roll === 16) {
      expect(recording.branch()).toBe(this.nextId);
      this.logs.set(this.nextId, this.inputs.slice(0, this.frame));
      this.branchId = this.nextId++;
    } else {
      const id = random.pick([...this.logs.keys()]);
      const { length } = this.logs.get(id);
      if (roll === 17 && id !== this.branchId) {
        recording.deleteBranch(id);
        this.logs.delete(id);
        return;
      }
      const frame = random.pick([undefined, random.below(length + 1)]);
      recording.switchBranch(id, frame);
      [this.branchId, this.frame] = [id, frame ?? length];
    }
  }

  describe(seed) {
    return {
      branchId: this.branchId,
      frame: this.frame,
      lengths: [...this.logs].map(([id, inputs]) => [id, inputs.length]),
      inputs: this.inputs,
      hash: replayFromScratch(this.inputs.slice(0, this.frame), seed),
    };
  }
}

/** The same form as `Model.describe`. */
export function describeRecording(recording, program) {
  return {
    branchId: recording.branchId,
    frame: recording.frame,
    lengths: recording.branches.map(({ id, length }) => [id, length]),
    inputs: Array.from({ length: recording.length }, (_, frame) => recording.inputAt(frame)),
    hash: program.hash,
  };
}
