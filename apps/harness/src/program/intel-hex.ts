import { hex } from "../isa/layout.js";
import { badProgram, type Program, type ProgramSegment } from "./program.js";

const [DATA, END, SEGMENT_BASE, SEGMENT_START, LINEAR_BASE, LINEAR_START] = [0, 1, 2, 3, 4, 5];
/** How many bytes of data a record of each type has. */
const DATA_SIZES = [undefined, 0, 2, 4, 2, 4];
/** A record has its length (1), address (2) and type (1) before the data, and a checksum (1) after. */
const FRAME_SIZE = 5;

interface Piece {
  readonly address: number;
  readonly bytes: Uint8Array;
}

function bigEndian(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum * 256 + byte, 0);
}

/** Makes one segment of each run of pieces that touch. */
function join(pieces: Piece[], name: string): ProgramSegment[] {
  const runs: { address: number; size: number; pieces: Piece[] }[] = [];
  for (const piece of pieces.sort((a, b) => a.address - b.address)) {
    const { address, bytes } = piece;
    const last = runs.at(-1);
    const end = last ? last.address + last.size : -1;
    if (address < end)
      throw badProgram("MALFORMED", name, `two records overlap at ${hex(address)}`);
    if (last && address === end) {
      last.pieces.push(piece);
      last.size += bytes.length;
    } else runs.push({ address, size: bytes.length, pieces: [piece] });
  }
  return runs.map(({ address, size, pieces: parts }) => {
    const bytes = new Uint8Array(size);
    for (const part of parts) bytes.set(part.bytes, part.address - address);
    return { address, bytes, size };
  });
}

/** Reads Intel HEX. Without a start record, the entry is the lowest address. */
export function parseIntelHex(text: string, name: string): Pick<Program, "entry" | "segments"> {
  const pieces: Piece[] = [];
  let [base, hasEnded] = [0, false];
  let entry: number | undefined;
  for (const [index, rawLine] of text.split(/\r*\n|\r/).entries()) {
    const refuse = (rule: string, code: "MALFORMED" | "TRUNCATED" = "MALFORMED"): never => {
      throw badProgram(code, name, `line ${index + 1} of the Intel HEX file ${rule}`);
    };
    // DOS ends a text file with the character 26.
    const line = rawLine.replace("\x1a", "").trim();
    if (line === "") continue;
    if (hasEnded) refuse("comes after the end record");
    if (!/^:[\da-f]*$/i.test(line)) refuse("must be a colon and hexadecimal digits");
    const record = new Uint8Array((line.length - 1) >> 1);
    for (let i = 0; i < record.length; i++)
      record[i] = parseInt(line.slice(1 + 2 * i, 3 + 2 * i), 16);
    const digits = 2 * (FRAME_SIZE + (record[0] ?? 0));
    if (line.length - 1 < digits) refuse("is cut off", "TRUNCATED");
    if (line.length - 1 > digits) refuse("is longer than its first byte says");
    if (record.reduce((sum, byte) => sum + byte) % 256 !== 0) refuse("has a wrong checksum");
    const [type, bytes] = [record[3], record.subarray(4, -1)];
    if (type > LINEAR_START) refuse(`has the unknown record type ${type}`);
    if (type !== DATA && bytes.length !== DATA_SIZES[type])
      refuse(`has ${bytes.length} bytes of data; type ${type} has ${DATA_SIZES[type]}`);

    if (type === DATA && bytes.length > 0)
      pieces.push({ address: base + bigEndian(record.subarray(1, 3)), bytes });
    if (type === END) hasEnded = true;
    if (type === SEGMENT_BASE) base = bigEndian(bytes) * 16;
    if (type === LINEAR_BASE) base = bigEndian(bytes) * 0x10000;
    if (type === SEGMENT_START)
      entry = bigEndian(bytes.subarray(0, 2)) * 16 + bigEndian(bytes.subarray(2));
    if (type === LINEAR_START) entry = bigEndian(bytes);
  }
  if (!hasEnded) throw badProgram("TRUNCATED", name, "the file is cut off: it has no end record");
  if (pieces.length === 0) throw badProgram("MALFORMED", name, "the file has no data to load");
  const segments = join(pieces, name);
  return { entry: entry ?? segments[0].address, segments };
}
