import { openEntry } from "./entry-frame.js";
import { JsonReader } from "./json-reader.js";
import { decodeHeader, HEADER_KEY, HEADER_TAG, MAX_VALUE_BYTES } from "./volume-format.js";

/** The `group` in the stored header of a volume, or `undefined` if that has none or is unreadable. */
export async function groupOf(
  volumeName: string,
  header: Uint8Array | undefined,
): Promise<number | undefined> {
  try {
    const place = { volumeName, key: HEADER_KEY, tag: HEADER_TAG };
    const { content, where } = await openEntry(header, place, MAX_VALUE_BYTES);
    return decodeHeader(new JsonReader(content, where), 0).group;
  } catch {
    return undefined;
  }
}
