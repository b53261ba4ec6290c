import type { Additions } from "./additions.js";
import { HEADER, type ParsedModule, type Section, SectionId } from "./parsed-module.js";
import type { Reader } from "./reader.js";
import { u32, Writer } from "./writer.js";

/** Bytes that take the place of those from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly bytes: readonly number[];
}

/** The order that sections must keep. */
const ORDER = [
  SectionId.Type,
  SectionId.Import,
  SectionId.Function,
  SectionId.Table,
  SectionId.Memory,
  SectionId.Tag,
  SectionId.Global,
  SectionId.Export,
  SectionId.Start,
  SectionId.Element,
  SectionId.DataCount,
  SectionId.Code,
  SectionId.Data,
];

/** The module's sections, and an empty one in its place for each that `additions` needs. */
function withMissingSections(module: ParsedModule, additions: Additions): Section[] {
  const sections = [...module.sections];
  for (const [rank, id] of ORDER.entries()) {
    if (additions.of(id).length === 0 || sections.some((section) => section.id === id)) continue;
    // Straight after the last earlier one: "dylink" must stay first, and "name" last.
    const before = ORDER.slice(0, rank);
    const previous = sections.findLastIndex((section) => before.includes(section.id));
    const first = sections.findIndex((section) => section.id !== SectionId.Custom);
    sections.splice(Math.max(previous + 1, first), 0, { id, start: 0, end: 0 });
  }
  return sections;
}

/**
 * Writes `module` with its additions and `edits`, which are in the order of their bytes.
 * `namesStart` is where the size of the names of globals is.
 */
export function assemble(
  module: ParsedModule,
  additions: Additions,
  edits: readonly Edit[],
  namesStart = -1,
): Uint8Array<ArrayBuffer> {
  const writer = new Writer();
  let next = 0;
  const hasEditBefore = (end: number): boolean => next < edits.length && edits[next].start < end;
  const copy = (start: number, end: number): void => {
    for (; hasEditBefore(end); start = edits[next++].end) {
      writer.write(module.bytes.subarray(start, edits[next].start));
      writer.write(edits[next].bytes);
    }
    writer.write(module.bytes.subarray(start, end));
  };
  const copySized = (reader: Reader): void => {
    const content = reader.sized();
    writer.sized(() => copy(content.at, content.end));
  };

  writer.write(HEADER);
  for (const section of withMissingSections(module, additions)) {
    const { id, start, end } = section;
    const reader = module.open(section);
    // Hints for the compiler point at offsets in the code, which move.
    if (id === SectionId.Custom && module.open(section).name().startsWith("metadata.code."))
      continue;
    const added = additions.of(id);
    writer.write([id]);
    writer.sized(() => {
      if (added.length > 0 || id === SectionId.Code) {
        writer.write(u32((reader.done ? 0 : reader.u32()) + added.length));
      }
      if (id === SectionId.Code) while (hasEditBefore(end)) copySized(reader);
      if (namesStart >= start && namesStart < end) {
        copy(start, namesStart);
        reader.at = namesStart;
        copySized(reader);
      }
      copy(reader.at, end);
      for (const item of added) writer.write(item);
    });
  }
  return writer.finish();
}
