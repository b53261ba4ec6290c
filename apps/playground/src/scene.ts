import Matter from "matter-js";

const { Bodies, Body, Common, Composite, Constraint, Engine, Vector } = Matter;

export const WIDTH = 800;
export const HEIGHT = 500;
export const FRAME_MS = 1000 / 60;
/** How far from the pointer a body feels a push. */
export const REACH = 110;

/** What the player does during one frame. */
export interface Push {
  /** Moves every body. Each part is -1, 0 or 1. */
  readonly wind: Matter.Vector;
  /** Drives nearby bodies away. */
  readonly pointer: Matter.Vector | null;
}

// An ordinary matter-js scene: nothing in this file knows of Tickback.
export const engine = Engine.create();
const colours = ["#f2b84b", "#f08a5d", "#e05c7a", "#a66bd6", "#5b8def", "#3fbfad"];
const blocks = colours.flatMap((fillStyle, row) =>
  Array.from({ length: row + 1 }, (_, column) =>
    Bodies.rectangle(520 + (column - row / 2) * 46, 238 + row * 44, 44, 44, {
      render: { fillStyle },
    }),
  ),
);
const ball = Bodies.circle(70, 130, 38, {
  density: 0.02,
  frictionAir: 0.002,
  render: { fillStyle: "#8792a8" },
});
const wall = { isStatic: true, render: { fillStyle: "#39435a" } };
export const rope = Constraint.create({ pointA: { x: 390, y: 40 }, bodyB: ball });
Composite.add(engine.world, [
  Bodies.rectangle(WIDTH / 2, HEIGHT + 80, WIDTH * 2, 200, wall),
  Bodies.rectangle(WIDTH / 2, -101, WIDTH * 2, 200, wall),
  Bodies.rectangle(-101, HEIGHT / 2, 200, HEIGHT * 2, wall),
  Bodies.rectangle(WIDTH + 101, HEIGHT / 2, 200, HEIGHT * 2, wall),
  ...blocks,
  ball,
  rope,
]);

/** All that a step can change. matter-js keeps its id counters and seed in `Common` and `Body`. */
export const state = { engine, Common, Body };

/** Runs one frame. */
export function step({ wind, pointer }: Push): void {
  for (const body of [...blocks, ball]) {
    let acceleration = Vector.mult(wind, 0.0016);
    const away = pointer && Vector.sub(body.position, pointer);
    if (away && Vector.magnitude(away) < REACH) {
      acceleration = Vector.add(acceleration, Vector.mult(Vector.normalise(away), 0.006));
    }
    Body.applyForce(body, body.position, Vector.mult(acceleration, body.mass));
  }
  Engine.update(engine, FRAME_MS);
  // This is wall-clock time, which would make each replay differ from the first run.
  engine.timing.lastElapsed = 0;
}

/** A hash of every bit of every position and velocity, to show that a replay is exact. */
export function fingerprint(): string {
  const numbers = engine.world.bodies.flatMap(({ position, velocity, angle, angularVelocity }) => [
    position.x,
    position.y,
    velocity.x,
    velocity.y,
    angle,
    angularVelocity,
  ]);
  const bytes = new Uint8Array(Float64Array.from(numbers).buffer);
  const hash = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 16777619), 2166136261);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
