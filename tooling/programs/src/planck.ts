import { closureVariables } from "@tickback/checkpoint-core";
import { type Body, Box, Circle, RevoluteJoint, Serializer, World } from "planck";
import { digestOf, hasSource, inputAt, type Program } from "./program.js";

const BODIES = 100;

/**
 * planck with 100 bodies in a box, stirred by a motor. Each frame kicks one body, and every tenth
 * replaces one. Two free lists belong to the module, so run one scene at a time.
 */
export function setUpPlanck(): Program {
  const variables = closureVariables(World);
  const { contactPool, poolTreeNode } = variables as Record<string, { _list: unknown[] }>;
  // As in a new process, whatever ran before.
  contactPool._list.length = poolTreeNode._list.length = 0;
  const world = new World({ gravity: { x: 0, y: -10 } });
  const walls = world.createBody();
  for (const side of [-1, 1]) {
    walls.createFixture(new Box(12, 1, { x: 0, y: 8 + 9 * side }));
    walls.createFixture(new Box(1, 10, { x: 11 * side, y: 8 }));
  }
  const paddle = world.createDynamicBody({ x: 0, y: 3 });
  paddle.createFixture(new Box(2.5, 0.2), { density: 5 });
  const motor = { enableMotor: true, motorSpeed: 1.5, maxMotorTorque: 1e5 };
  world.createJoint(new RevoluteJoint(motor, walls, paddle, paddle.getPosition()));
  const drop = (x: number, y: number, round: boolean): Body => {
    const body = world.createDynamicBody({ x, y });
    const shape = round ? new Circle(0.45) : new Box(0.45, 0.45);
    body.createFixture(shape, { density: 1, friction: 0.3, restitution: 0.2 });
    return body;
  };
  const bodies = Array.from({ length: BODIES }, (_, i) =>
    drop(-9 + (i % 17) * 1.1, 4 + Math.floor(i / 17) * 1.1, i % 4 === 0),
  );
  return {
    // Each contact holds a function of `s_registers`, which a store can then name by its path.
    entries: {
      world,
      bodies,
      contactPool,
      poolTreeNode,
      colliders: variables.s_registers as object,
    },
    options: {
      classes: Object.values(variables).filter(isClass),
      remake: {
        // Each step sets this callback anew before it calls it.
        addPair: {
          match: (value) => hasSource(value, "_this.createContact("),
          make: () => () => {},
        },
      },
    },
    step(frame) {
      const input = inputAt(frame);
      const index = input % BODIES;
      if (frame % 10 === 9) {
        world.destroyBody(bodies[index]);
        bodies[index] = drop(((input >>> 8) % 16) - 8, 14, input >>> 30 === 0);
      } else {
        bodies[index].setLinearVelocity({ x: ((input >>> 8) % 17) - 8, y: 10 });
      }
      world.step(1 / 60);
    },
    digest: () =>
      digestOf(
        bodies.flatMap((body) => {
          const [at, velocity] = [body.getPosition(), body.getLinearVelocity()];
          return [at.x, at.y, body.getAngle(), velocity.x, velocity.y];
        }),
      ),
    ownSave: () => Serializer.toJson(world),
  };
}

function isClass(value: unknown): value is object {
  return typeof value === "function" && /^[A-Z]/.test(value.name);
}
