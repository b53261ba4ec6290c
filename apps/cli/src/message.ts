/** What could break a line, steer a terminal or reorder the text around it. */
export const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Text from outside, such as a file's name or a symbol, with an escape for each control character. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const digits = character.charCodeAt(0).toString(16);
    return digits.length > 2 ? `\\u${digits.padStart(4, "0")}` : `\\x${digits.padStart(2, "0")}`;
  });
}

/** Hides the user and password of any URL in `text`. A password may hold a slash or an @. */
export function redact(text: string): string {
  return text.replace(/:\/\/(?:[^\s/:]*:\S*|[^\s/]*)@/g, "://***@");
}

let isAboveCursor = false;

/** While it is on, a message to a terminal leaves the cursor's line, such as a guest's prompt, whole. */
export function putMessagesAboveCursor(isOn: boolean): void {
  isAboveCursor = isOn && process.stderr.isTTY && process.env.TERM !== "dumb";
}

/** Prints one line on standard error. */
export function printMessage(text: string): void {
  const line = `tickback: ${printable(redact(text))}`;
  if (!isAboveCursor) return void process.stderr.write(`${line}\n`);
  const rows = Math.ceil(line.length / (process.stderr.columns || 80));
  // Scroll if need be, save the cursor, insert rows and fill them, and follow the line that moved down.
  const makeRoom = `${"\x1bD".repeat(rows)}\x1b[${rows}A\x1b7\x1b[${rows}L\r`;
  process.stderr.write(`${makeRoom}${line}\x1b8\x1b[${rows}B`);
}
