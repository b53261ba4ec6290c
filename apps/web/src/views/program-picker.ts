import { MAX_HARTS } from "@tickback/harness";
import { EXAMPLES } from "../examples.js";
import { type Bytes, type Guest, IMAGES, type Request, type SourceFile } from "../protocol.js";
import { countOf, messageOf } from "../text.js";
import { button, byId } from "./elements.js";
import { isSourceName } from "./source.js";

/** The command's limit. */
const MAX_FILE_BYTES = 2 ** 30;
const MAX_SOURCE_BYTES = 2 ** 25;
const ELF_MAGIC = "\x7fELF";

async function download(file: string): Promise<Bytes> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

async function downloadExample(example: (typeof EXAMPLES)[number]): Promise<Guest> {
  const [bytes, sources] = await Promise.all([`${example.name}.elf`, "sources.json"].map(download));
  return {
    ...example,
    bytes,
    sources: JSON.parse(new TextDecoder().decode(sources)) as SourceFile[],
  };
}

/** `tickback web` gives the program's name and the machine's settings, and names each image that it serves. */
async function downloadServed(name: string, fragment: URLSearchParams): Promise<Guest> {
  const text = (key: string): string | undefined => fragment.get(key) ?? undefined;
  const number = (key: string): number | undefined => (text(key) ? Number(text(key)) : undefined);
  // The machine checks them.
  const settings = {
    machine: text("machine"),
    xlen: number("xlen"),
    ramSize: number("ram"),
    append: text("append"),
  } as Guest["settings"];
  const bytes = await download("program.elf");
  let guest: Guest = { name, bytes, harts: number("harts") ?? 1, settings, biosName: text("bios") };
  for (const image of IMAGES) {
    if (fragment.has(image)) guest = { ...guest, [image]: await download(image) };
  }
  return guest;
}

async function readProgram(file: File): Promise<Bytes> {
  if (file.size > MAX_FILE_BYTES) throw new Error("a program may be 1 GiB at most");
  return new Uint8Array(await file.arrayBuffer());
}

function readSources(files: readonly File[]): Promise<SourceFile[]> {
  return Promise.all(
    files.map(async (file) => {
      if (file.size > MAX_SOURCE_BYTES) throw new Error(`${file.name} is over 32 MiB`);
      return { path: file.name, text: await file.text() };
    }),
  );
}

/** The program among some files: an ELF file, or a lone file that is no source of the open program. */
async function findProgram(files: readonly File[]): Promise<File | undefined> {
  for (const file of files) if ((await file.slice(0, 4).text()) === ELF_MAGIC) return file;
  return files.length === 1 && !isSourceName(files[0].name) ? files[0] : undefined;
}

/** Wires the ways to open a program and its sources, and opens the first. */
export function createProgramPicker(
  send: (request: Request) => void,
  fail: (message: string) => void,
): void {
  const harts = byId<HTMLSelectElement>("harts");

  const sendWhenRead = (name: string, read: Promise<Request>): void =>
    void read.then(send, (error: unknown) => fail(`cannot read ${name}: ${messageOf(error)}`));
  const openExample = (type: "open" | "start", example: (typeof EXAMPLES)[number]): void =>
    sendWhenRead(
      example.name,
      downloadExample(example).then((guest) => ({ type, guest })),
    );
  const readFiles = async (files: readonly File[], mayOpen: boolean): Promise<Request> => {
    const program = mayOpen ? await findProgram(files) : undefined;
    const sources = await readSources(files.filter((file) => file !== program));
    if (!program) return { type: "addSources", sources };
    const bytes = await readProgram(program);
    return {
      type: "open",
      guest: { name: program.name, harts: Number(harts.value), bytes, sources },
    };
  };
  const openFiles = (list: FileList | null | undefined, mayOpen: boolean): void => {
    const files = [...(list ?? [])];
    if (files.length === 0) return;
    sendWhenRead(files.length === 1 ? files[0].name : "the files", readFiles(files, mayOpen));
  };
  /** `tickback web PROGRAM` names its program in the fragment. It is dropped, so a reload stays put. */
  const openServed = (): boolean => {
    const fragment = new URLSearchParams(location.hash.slice(1));
    const name = fragment.get("program");
    if (name === null) return false;
    history.replaceState(null, "", location.pathname + location.search);
    sendWhenRead(
      name,
      downloadServed(name, fragment).then((guest) => ({ type: "open", guest })),
    );
    return true;
  };

  for (let count = 1; count <= MAX_HARTS; count++)
    harts.add(new Option(countOf(count, "hart"), `${count}`));
  byId("examples").append(
    ...EXAMPLES.map((each) => button(each.name, () => openExample("open", each))),
  );
  for (const [opener, id] of [
    ["open", "file"],
    ["add-sources", "source-files"],
  ]) {
    const picker = byId<HTMLInputElement>(id);
    byId(opener).addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      openFiles(picker.files, opener === "open");
      picker.value = "";
    });
  }
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    openFiles(event.dataTransfer?.files, true);
  });
  byId("start-over").addEventListener("click", () => {
    if (confirm("Delete this program's branches and checkpoints?")) send({ type: "startOver" });
  });
  addEventListener("hashchange", openServed);
  if (!openServed()) openExample("start", EXAMPLES[0]);
}
