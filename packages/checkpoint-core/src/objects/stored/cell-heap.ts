import type { ImageBuilder } from "@tickback/archdata";
import {
  Cell,
  isPiece,
  LINE_BYTES,
  LINE_WORDS,
  MAX_CELL_WORDS,
  PIECE,
  type Word,
  writeCells,
} from "./cell.js";
import type { Identities } from "./identities.js";

/** With a cut after one word in 16 from here on, a piece has about 30 words. */
const MIN_PIECE_WORDS = 16;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function hashWord(word: Word): number {
  let hash = 0;
  if (typeof word === "number") {
    double[0] = word;
    hash = halves[0] ^ halves[1];
  } else if (word instanceof Cell) {
    // The rest of an id is drawn at random, and should not move the cuts.
    hash = word.id & 0xffffff;
  } else if (typeof word === "string") {
    for (let i = 0; i < word.length; i++) hash = Math.imul(hash, 257) + word.charCodeAt(i);
  }
  hash = Math.imul(hash ^ (hash >>> 16) ^ 0x5bd1e995, 0x85ebca6b);
  return Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
}

function hashWords(words: readonly Word[]): number {
  let hash = 0;
  for (const word of words) hash = (Math.imul(hash, 31) + hashWord(word)) | 0;
  return hash >> 2;
}

/** Cuts where the content says, so that an insertion moves no cut that is far from it. */
function cut(words: readonly Word[]): Word[][] {
  const parts: Word[][] = [];
  for (let start = 0, end; start < words.length; start = end) {
    const limit = Math.min(start + MAX_CELL_WORDS, words.length);
    end = Math.min(start + MIN_PIECE_WORDS, limit);
    while (end < limit && hashWord(words[end - 1]) >>> 28 !== 0) end++;
    parts.push(words.slice(start, end));
  }
  return parts;
}

function isSame(a: readonly Word[], b: readonly Word[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return false;
  return true;
}

/** The pieces below a cell, level by level, starting with those that hold its content. */
function levelsOf(cell: Cell): Cell[][] {
  const levels: Cell[][] = [];
  for (let level = [cell]; isPiece(level[0].words?.[0]); levels.unshift(level)) {
    level = level.flatMap((piece) => piece.words as Cell[]);
  }
  return levels;
}

/**
 * Keeps cells in lines, and knows which lines have changed. A cell stays in its line for as long as
 * it fits, and new cells go together into a line that is at least half free.
 */
export class CellHeap {
  readonly #identities: Identities;
  readonly #cells = new Map<number, Cell>();
  readonly #lines: (Cell[] | undefined)[] = [];
  readonly #usedWords: number[] = [];
  readonly #roomy = new Set<number>();
  readonly #changed = new Set<number>();
  readonly #unreferenced = new Set<Cell>();
  #filling = -1;
  #firstGap = 0;

  /** Takes over the cells of stored `lines`, but only those that are `kept`. */
  constructor(
    identities: Identities,
    lines: ReadonlyMap<number, readonly Cell[]> = new Map(),
    kept: ReadonlySet<Cell> = new Set(),
  ) {
    this.#identities = identities;
    for (const [line, cells] of lines) {
      this.#lines[line] = [];
      this.#usedWords[line] = 0;
      for (const cell of cells) {
        if (!kept.has(cell)) {
          this.#changed.add(line);
          continue;
        }
        this.#cells.set(cell.id, cell);
        this.#lines[line].push(cell);
        this.#usedWords[line] += 1 + cell.words!.length;
        cell.line = line;
        for (const word of cell.words!) if (word instanceof Cell) word.numReferences++;
      }
      if (this.#usedWords[line] <= LINE_WORDS / 2) this.#roomy.add(line);
    }
  }

  /** A cell with no words yet. It gets a new id unless `id` is given and free. */
  create(id?: number): Cell {
    while (id === undefined || this.#cells.has(id)) id = this.#identities.nextId();
    const cell = new Cell(id);
    this.#cells.set(id, cell);
    this.#unreferenced.add(cell);
    return cell;
  }

  /** Gives a cell any number of words. Of a long list, only the pieces that differ are written. */
  write(cell: Cell, type: number, words: readonly Word[]): void {
    if (words.length > MAX_CELL_WORDS) {
      const levels = levelsOf(cell);
      for (let level = 0; words.length > MAX_CELL_WORDS; level++) {
        words = this.#toPieces(cut(words), levels[level] ?? []);
      }
    }
    this.#put(cell, type, words);
  }

  /** Takes a cell out of its line. Its id stays taken until `sweep` finds nothing referring to it. */
  erase(cell: Cell): void {
    this.#unreferenced.add(cell);
    if (!cell.words) return;
    this.#leave(cell);
    this.#release(cell.words);
    cell.words = undefined;
  }

  /** Offers each cell that nothing refers to, and frees it if `letGo` agrees. */
  sweep(letGo: (cell: Cell) => boolean): void {
    for (const cell of this.#unreferenced) {
      if (cell.numReferences === 0 && letGo(cell)) {
        this.erase(cell);
        this.#cells.delete(cell.id);
      }
      this.#unreferenced.delete(cell);
    }
  }

  /** Hands over the lines that have changed since the last call. */
  flush(builder: ImageBuilder): void {
    const bytes = new Uint8Array(LINE_BYTES);
    const view = new DataView(bytes.buffer);
    for (const line of this.#changed) {
      const cells = this.#lines[line]!;
      if (cells.length === 0) {
        builder.removeLine(line);
        continue;
      }
      bytes.fill(0);
      writeCells(cells, view);
      builder.setLine(line, bytes);
    }
    this.#changed.clear();
  }

  /** A part with new content takes over a spare piece, so that the level above need not change. */
  #toPieces(parts: readonly Word[][], old: readonly Cell[]): Cell[] {
    const spare = new Set(old);
    const byHash = new Map<number, Cell[]>();
    for (let i = old.length - 1; i >= 0; i--) {
      const hash = (old[i].hash ??= hashWords(old[i].words!));
      if (!byHash.get(hash)?.push(old[i])) byHash.set(hash, [old[i]]);
    }
    const hashes = parts.map(hashWords);
    const found = parts.map((part, index) => {
      const piece = byHash.get(hashes[index])?.pop();
      return piece && isSame(piece.words!, part) && spare.delete(piece) ? piece : undefined;
    });
    const spares = spare.values();
    return found.map((piece, index) => {
      if (piece) return piece;
      piece = spares.next().value ?? this.create();
      piece.hash = hashes[index];
      this.#put(piece, PIECE, parts[index]);
      return piece;
    });
  }

  #put(cell: Cell, type: number, words: readonly Word[]): void {
    const old = cell.words;
    if (old && cell.type === type && isSame(old, words)) return;
    for (const word of words) if (word instanceof Cell) word.numReferences++;
    if (old) this.#release(old);
    if (old && this.#usedWords[cell.line] + words.length - old.length <= LINE_WORDS) {
      this.#use(cell.line, words.length - old.length);
    } else {
      if (old) this.#leave(cell);
      cell.line = this.#findRoom(1 + words.length);
      this.#lines[cell.line]!.push(cell);
      this.#use(cell.line, 1 + words.length);
    }
    cell.type = type;
    cell.words = words;
  }

  #release(words: readonly Word[]): void {
    for (const word of words) {
      if (word instanceof Cell && --word.numReferences === 0) this.#unreferenced.add(word);
    }
  }

  #leave(cell: Cell): void {
    const cells = this.#lines[cell.line]!;
    cells.splice(cells.indexOf(cell), 1);
    this.#use(cell.line, -1 - cell.words!.length);
  }

  #use(line: number, numWords: number): void {
    this.#changed.add(line);
    if ((this.#usedWords[line] += numWords) <= LINE_WORDS / 2) this.#roomy.add(line);
    else this.#roomy.delete(line);
  }

  #findRoom(numWords: number): number {
    if (this.#filling >= 0 && this.#usedWords[this.#filling] + numWords <= LINE_WORDS) {
      return this.#filling;
    }
    for (const line of this.#roomy) return (this.#filling = line);
    // A stored heap has gaps where lines were emptied.
    while (this.#lines[this.#firstGap]) this.#firstGap++;
    this.#lines[this.#firstGap] = [];
    this.#usedWords[this.#firstGap] = 0;
    return (this.#filling = this.#firstGap);
  }
}
