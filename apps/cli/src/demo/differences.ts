import { RAM_BASE } from "@tickback/harness";
import { formatCount } from "../quantity.js";
import type { TimedMachine } from "./timed-machine.js";

/** Says what differs between two checkpoints, in the guest's own names. It leaves `b` loaded. */
export function describeDifferences(timed: TimedMachine, a: number, b: number): string[] {
  const { checkpointer, machine, program } = timed;
  const ranges = checkpointer.diff(a, b);
  const inRam = ranges
    .filter(({ path }) => path === machine.ram.path)
    .map(({ offset, size }) => ({ start: RAM_BASE + Number(offset), size }));

  const changed = program.symbols.flatMap(({ name, address, size }) => {
    const bytes = inRam.reduce((sum, range) => {
      const end = Math.min(range.start + range.size, address + size);
      return sum + Math.max(0, end - Math.max(range.start, address));
    }, 0);
    return bytes > 0 ? [{ name, isWord: size === 4, bytes }] : [];
  });
  const words = changed.filter(({ isWord }) => isWord);
  const [before, after] = [a, b].map((id) => {
    timed.load(id);
    return words.map(({ name }) => timed.readGlobal(name));
  });

  const parts = changed
    .filter(({ isWord }) => !isWord)
    .sort((x, y) => y.bytes - x.bytes)
    .map(({ name, bytes }) => `${name} ${formatCount(bytes)}`);
  const total = ranges.reduce((sum, { size }) => sum + size, 0);
  const rest = total - changed.reduce((sum, { isWord, bytes }) => sum + (isWord ? 0 : bytes), 0);
  return [
    `${formatCount(total)} bytes from #${a} to #${b}: ${parts.join(", ")}, other ${rest}`,
    words.map(({ name }, index) => `${name} ${before[index]} → ${after[index]}`).join(", "),
  ];
}
