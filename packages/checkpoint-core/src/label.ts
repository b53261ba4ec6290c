/** The longest new label, in UTF-16 code units. A store may hold longer ones from before. */
export const MAX_LABEL_LENGTH = 1024;

const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/**
 * A label in quotes as the dumps show it, with an escape for whatever could break a line or steer a
 * terminal. Use it to print a label that came from a store. One that is longer than a new label may
 * be, 1,024 characters, is cut there and followed by its length.
 */
export function quoteLabel(label: string): string {
  if (label.length > MAX_LABEL_LENGTH) {
    return `${quoteLabel(label.slice(0, MAX_LABEL_LENGTH))}... (${label.length} characters)`;
  }
  return JSON.stringify(label).replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
