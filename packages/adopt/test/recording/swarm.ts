import { Random } from "@tickback/test-kit";

export const inputAt = (frame) => ({ push: new Random(frame).below(100) });

/** A program that makes and drops objects, and in which every input leaves a mark. */
export function createSwarm() {
  const swarm = { sum: 1, bees: [], trail: new Uint32Array(4096) };
  const step = ({ push }, frame) => {
    swarm.sum = (Math.imul(swarm.sum, 31) + push) >>> 0;
    swarm.bees.unshift({ born: frame, x: swarm.sum });
    swarm.bees.splice(10);
    swarm.trail[swarm.sum % swarm.trail.length] += push;
  };
  return { swarm, step };
}
