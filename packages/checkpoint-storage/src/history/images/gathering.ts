import type { LineIndex } from "../format/checkpoint-index.js";
import type { IndexChain } from "../format/index-chain.js";
import { ascending, countLines, cutRun, NO_VOLUME, type Run } from "../format/runs.js";
import { PACK_BYTES, packKey } from "../format/volume-format.js";
import type { VolumeTable } from "../log/volume-table.js";

/** Fetching a pack takes about as long as reading this many more bytes of it. */
const FETCH_BYTES = 96 * 1024;
/** A restore may cost this many times the bytes of its lines, and the slack below. */
const MAX_COST = 2.5;
const SLACK_BYTES = 2 * 2 ** 20;
/** Gathering goes on until the cost is this share of its limit, so that it is seldom measured. */
const TARGET_SHARE = 0.85;
/** A save gathers as much as it has written itself, and at least this. */
const MIN_SLICE_BYTES = 2 ** 20;

/** The lines of a checkpoint that start in one pack. */
interface PackUse {
  readonly cost: number;
  readonly isOld: boolean;
  bytes: number;
  readonly runs: [path: string, run: Run][];
}

function packUses({ states }: LineIndex, volumes: VolumeTable): PackUse[] {
  const uses = new Map<number, PackUse[]>();
  const useOf = (volume: number, pack: number): PackUse => {
    let packs = uses.get(volume);
    if (!packs) uses.set(volume, (packs = []));
    if (packs[pack]) return packs[pack];
    const key = packKey(pack);
    const cost = FETCH_BYTES + volumes.boundOnPack(volume, key);
    const isOld = volumes.get(volumes.locate(volume, key).volume)?.version === 1;
    return (packs[pack] = { cost, isOld, bytes: 0, runs: [] });
  };
  for (const [path, { runs, lineSize }] of states) {
    for (const whole of runs) {
      if (whole.volume === NO_VOLUME) continue;
      for (let first = 0; first < countLines(whole, lineSize);) {
        const offset = whole.offset + first * lineSize;
        const numLines = Math.ceil((PACK_BYTES - (offset % PACK_BYTES)) / lineSize);
        const isAll = first === 0 && numLines * lineSize >= whole.length;
        const run = isAll ? whole : cutRun(whole, first, numLines, lineSize);
        const use = useOf(run.volume, Math.floor(offset / PACK_BYTES));
        use.runs.push([path, run]);
        use.bytes += run.length;
        first += numLines;
      }
    }
  }
  return [...uses.values()].flat();
}

/**
 * Keeps a restore from costing more as saves scatter a state's lines over ever more packs. It picks
 * the lines of the packs that give least for their cost, for saves to store again. It also picks
 * those in volumes of version 1, which have no parity. It follows one line of descent.
 */
export class Gathering {
  /** What saves may add to the cost before it is measured again. */
  #headroom = 0;
  /** The next to gather is last. */
  #picked: PackUse[] = [];

  /** The lines that a save which has written `dataBytes` should store too, ascending, by path. */
  take(chain: IndexChain, volumes: VolumeTable, dataBytes: number): Map<string, Run[]> {
    if (this.#headroom <= 0 && this.#picked.length === 0) this.#measure(chain, volumes);
    const wanted = new Map<string, Run[]>();
    let gathered = 0;
    while (this.#picked.length > 0 && gathered < Math.max(MIN_SLICE_BYTES, dataBytes)) {
      const { runs, bytes } = this.#picked.pop()!;
      for (const [path, run] of runs) if (!wanted.get(path)?.push(run)) wanted.set(path, [run]);
      gathered += bytes;
    }
    for (const runs of wanted.values()) runs.sort((a, b) => ascending(a.line, b.line));
    if (dataBytes > 0) this.#headroom -= FETCH_BYTES + dataBytes;
    return wanted;
  }

  #measure(chain: IndexChain, volumes: VolumeTable): void {
    const uses = packUses(chain.whole, volumes);
    const worth = ({ isOld, bytes, cost }: PackUse): number => (isOld ? 0 : bytes / cost);
    let [cost, limit] = [0, SLACK_BYTES];
    for (const use of uses) [cost, limit] = [cost + use.cost, limit + MAX_COST * use.bytes];
    for (const use of uses.sort((a, b) => worth(a) - worth(b))) {
      if (!use.isOld && cost <= limit * TARGET_SHARE) break;
      this.#picked.push(use);
      cost -= use.cost - use.bytes;
    }
    this.#picked.reverse();
    this.#headroom = limit - cost;
  }
}
