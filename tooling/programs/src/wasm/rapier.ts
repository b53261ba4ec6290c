import type Rapier from "@dimforge/rapier3d-compat";
import { digestOf, inputAt } from "../program.js";
import { type Adopt, GROWTH_FRAME, hasLargeArgument, LARGE_BYTES } from "./wasm-program.js";
import type { WasmProgram } from "./wasm-program.js";

/** Rapier with 40 bodies on a terrain. Each frame replaces a body, and some replace the terrain. */
export async function setUpRapier(
  adopt: Adopt,
): Promise<WasmProgram<{ RAPIER: typeof Rapier; world: Rapier.World }>> {
  const { default: RAPIER } = await import("@dimforge/rapier3d-compat");
  const { ColliderDesc, RigidBodyDesc } = RAPIER;
  const { state } = await adopt(() => RAPIER.init(), {});
  const world = new RAPIER.World({ x: 0, y: -10, z: 0 });
  const terrain = (numBytes: number, seed: number, y: number): Rapier.Collider => {
    const side = Math.ceil(Math.sqrt(numBytes / 4));
    const heights = Float32Array.from({ length: side ** 2 }, (_, i) => Math.sin(seed + i) / 20);
    const shape = ColliderDesc.heightfield(side - 1, side - 1, heights, { x: 90, y: 1, z: 90 });
    return world.createCollider(shape.setTranslation(0, y, 0));
  };
  const drop = (input: number): Rapier.RigidBody => {
    const [x, y, z] = [0, 8, 16].map((shift) => ((input >>> shift) & 255) / 64);
    const body = world.createRigidBody(RigidBodyDesc.dynamic().setTranslation(x, y / 2 + 0.4, z));
    world.createCollider(
      input & 1 ? ColliderDesc.ball(0.4) : ColliderDesc.cuboid(0.4, 0.3, 0.3),
      body,
    );
    return body;
  };
  const scene = {
    ground: terrain(400, 0, 0),
    bodies: Array.from({ length: 40 }, (_, i) => drop(inputAt(-2 - i))),
  };
  return {
    library: { RAPIER, world },
    entries: { wasm: state, world, scene },
    options: { classes: Object.values(RAPIER).filter((value) => typeof value === "function") },
    step(frame) {
      const input = inputAt(frame);
      if (frame === GROWTH_FRAME) terrain(2e6, 0, -50);
      if (hasLargeArgument(frame)) {
        world.removeCollider(scene.ground, true);
        scene.ground = terrain(LARGE_BYTES, input % 100, 0);
      }
      world.removeRigidBody(scene.bodies.shift()!);
      scene.bodies.push(drop(input));
      world.step();
    },
    digest: () =>
      digestOf(
        world.bodies.getAll().flatMap((body) => {
          const [at, turn] = [body.translation(), body.rotation()];
          return [body.handle, body.collider(0).handle, at.x, at.y, at.z, turn.w];
        }),
      ),
  };
}
