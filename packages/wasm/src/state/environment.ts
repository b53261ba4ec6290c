const FIRST_VARIABLE = new TextEncoder().encode("USER=web_user\0");
/** The variables are among the first things that a program allocates. */
const SEARCHED_BYTES = 2 ** 25;
const MAX_BLOCK_BYTES = 2 ** 14;

/**
 * The `NAME=value` strings that Emscripten copied into a heap at its start, if it did. Their length
 * moves everything that is allocated later, and so the pointers that the glue holds.
 */
export function findEnvironment(memory: WebAssembly.Memory): string[] {
  const bytes = new Uint8Array(memory.buffer).subarray(0, SEARCHED_BYTES);
  const [first] = FIRST_VARIABLE;
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if (!FIRST_VARIABLE.every((byte, index) => bytes[at + index] === byte)) continue;
    const strings = new TextDecoder().decode(bytes.slice(at, at + MAX_BLOCK_BYTES)).split("\0");
    const end = strings.findIndex((text) => !/^\w+=/.test(text));
    return strings.slice(0, end);
  }
  return [];
}

/** Why a heap that started with `stored` does not fit glue that started with `own`, if it does not. */
export function environmentMismatch(
  own: readonly string[],
  stored: readonly string[],
): string | undefined {
  const lengthOf = (strings: readonly string[]): number =>
    new TextEncoder().encode(strings.join()).length;
  if (own.length === stored.length && lengthOf(own) === lengthOf(stored)) return undefined;
  const [here, there] = [
    own.filter((text) => !stored.includes(text)),
    stored.filter((text) => !own.includes(text)),
  ];
  const script = there.find((text) => text.startsWith("_="))?.slice(2);
  const remedy =
    script === undefined
      ? "set the same variables in the library's ENV"
      : `"_" is the script name, process.argv[1], so give adoptWasm the option scriptName: ${JSON.stringify(script)}`;
  return (
    `Emscripten copied ${JSON.stringify(here)} into the heap here but ${JSON.stringify(there)} in ` +
    `the stored run, and another length moves the pointers that its glue holds; ${remedy}`
  );
}
