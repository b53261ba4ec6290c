const TAG_FILE = 1;
const TAG_ARCH = 5;
/** RV32IMAC, the names of its parts, and the extensions that add only hints or counters. */
const BASIC_EXTENSION =
  /^(i|e|m|a|c|zicsr|zifencei|zmmul|zaamo|zalrsc|zca|zicntr|zihpm|zihint[a-z]+|zicbop)$/;

/** The ISA string in the content of a `.riscv.attributes` section, if it has one that can be read. */
function readArchitecture(section: Uint8Array): string | undefined {
  let at = 0;
  const readNumber = (): number => {
    let value = 0;
    for (let scale = 1; at < section.length; scale *= 128) {
      value += (section[at] & 127) * scale;
      if (section[at++] < 128) break;
    }
    return value;
  };
  const readText = (): string => {
    const start = at;
    while (at < section.length && section[at] !== 0) at++;
    return new TextDecoder().decode(section.subarray(start, at++));
  };
  const readLength = (): number =>
    section.subarray(at, (at += 4)).reduceRight((sum, byte) => sum * 256 + byte, 0);

  if (section[at++] !== "A".charCodeAt(0)) return undefined;
  while (at < section.length) {
    const end = Math.min(at + readLength(), section.length);
    if (readText() === "riscv" && readNumber() === TAG_FILE) {
      readLength();
      while (at < end) {
        const tag = readNumber();
        const value = tag % 2 === 1 ? readText() : readNumber();
        if (tag === TAG_ARCH) return String(value);
      }
    }
    at = Math.max(at, end);
  }
  return undefined;
}

/** Whether a `.riscv.attributes` section names an extension beyond RV32IMAC. A damaged one does not. */
export function needsMoreThanBasic(section: Uint8Array): boolean {
  const [, extensions] = /^rv32(\w+)$/.exec(readArchitecture(section)?.toLowerCase() ?? "") ?? [];
  const names = extensions?.replace(/\d+p\d+/g, "_").match(/[sxz][a-z\d]+|[a-z]/g) ?? [];
  return names.some((name) => !BASIC_EXTENSION.test(name));
}
