import Matter from "matter-js";
import { digestOf, inputAt, type Program } from "./program.js";

const { Bodies, Body, Common, Composite, Engine } = Matter;

const BODIES = 100;

/**
 * matter-js with 100 bodies in a box, stirred by a paddle. Each frame kicks one body, and every
 * tenth replaces one. Ids and the random seed belong to the module, so run one scene at a time.
 */
export function setUpMatter(): Program {
  // As in a new process, whatever ran before.
  Object.assign(Common, { _nextId: 0, _seed: 0 });
  const engine = Engine.create();
  const paddle = Bodies.rectangle(400, 480, 200, 20, { isStatic: true });
  const pile = Composite.create();
  Composite.add(engine.world, [
    Bodies.rectangle(400, 700, 1200, 200, { isStatic: true }),
    Bodies.rectangle(400, -100, 1200, 200, { isStatic: true }),
    Bodies.rectangle(-100, 300, 200, 800, { isStatic: true }),
    Bodies.rectangle(900, 300, 200, 800, { isStatic: true }),
    paddle,
    pile,
  ]);
  const drop = (x: number, y: number): void => {
    const sides = Math.floor(Common.random(3, 7));
    Composite.add(pile, Bodies.polygon(x, y, sides, Common.random(14, 20), { restitution: 0.4 }));
  };
  for (let i = 0; i < BODIES; i++) drop(40 + (i % 17) * 45, 200 + Math.floor(i / 17) * 45);
  return {
    entries: { engine, Common, Body },
    options: {},
    step(frame) {
      const input = inputAt(frame);
      const body = pile.bodies[input % BODIES];
      if (frame % 10 === 9) {
        Composite.remove(pile, body);
        drop(100 + ((input >>> 8) % 600), 50);
      } else {
        Body.setVelocity(body, { x: ((input >>> 8) % 17) - 8, y: -10 });
      }
      Body.rotate(paddle, 0.03);
      Engine.update(engine, 1000 / 60);
    },
    digest: () =>
      digestOf(
        pile.bodies.flatMap(({ id, position, velocity, angle }) => [
          ...[id, position.x, position.y, angle],
          ...[velocity.x, velocity.y],
        ]),
      ),
  };
}
