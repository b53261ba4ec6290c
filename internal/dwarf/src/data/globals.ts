import { endsWithPath, resolvePath } from "../code/paths.js";
import { At, Tag } from "../format/constants.js";
import { Cursor } from "../format/cursor.js";
import type { Entry } from "../format/entry.js";
import type { Unit } from "../format/unit.js";
import { SourceError } from "../source-error.js";
import { TypeReader } from "./data-type.js";

const OP_ADDR = 0x03;
const OP_PLUS_UCONST = 0x23;
const OP_ADDRX = 0xa1;
const MOST_LISTED = 4;

/** A global or static variable. */
export interface Global {
  readonly name: string;
  readonly entry: Entry;
  /** The source file of its unit. */
  readonly file: string;
  /** The function, if it is declared in one. */
  readonly owner: string | undefined;
  readonly isExternal: boolean;
  /** `undefined` if it was optimized out, is split up, or is thread-local. */
  readonly address: number | undefined;
}

/** Where the hart is, which decides between variables of one name. */
export interface Context {
  readonly unit: Unit | undefined;
  readonly owner: string | undefined;
}

/** The address that a location gives, if it is a constant one. */
function addressOf(entry: Entry): number | undefined {
  const { unit } = entry;
  const bytes = entry.block(At.location);
  if (bytes?.[0] !== OP_ADDR && bytes?.[0] !== OP_ADDRX) return undefined;
  const cursor = new Cursor(bytes, 1);
  let address =
    bytes[0] === OP_ADDR ? cursor.address(unit.addressSize) : unit.addressAt(cursor.uleb());
  if (!cursor.isDone) address += cursor.byte() === OP_PLUS_UCONST ? cursor.uleb() : NaN;
  return cursor.isDone && Number.isSafeInteger(address) && unit.file.isLoaded(address)
    ? address
    : undefined;
}

/** The global and static variables of all units. */
export class Globals {
  readonly byName = new Map<string, Global[]>();
  readonly types = new TypeReader(({ tag, name }) => this.#definitions.get(`${tag} ${name}`));
  readonly #definitions = new Map<string, Entry>();

  constructor(units: readonly Unit[]) {
    for (const unit of units) {
      const { root, file } = unit;
      const path = file.attempt(".debug_info", () =>
        resolvePath(root.string(At.compDir) ?? "", root.name ?? ""),
      );
      for (const entry of unit.tree.children) {
        file.attempt(".debug_info", () => this.#visit(entry, path ?? "", undefined));
      }
    }
  }

  /** `scope` is a function or a file. */
  find(name: string, scope: string | undefined, context: Context): Global & { address: number } {
    const named = (this.byName.get(name) ?? []).filter(
      ({ owner, file }) => scope === undefined || owner === scope || endsWithPath(file, scope),
    );
    const isHere = ({ entry }: Global): boolean => entry.unit === context.unit;
    const preferences: ((global: Global) => boolean)[] = [
      (global) => isHere(global) && global.owner !== undefined && global.owner === context.owner,
      (global) => isHere(global) && global.owner === undefined && !global.isExternal,
      ({ isExternal }) => isExternal,
      ({ owner }) => owner === undefined,
      () => true,
    ];
    const best = preferences.map((test) => named.filter(test)).find(({ length }) => length > 0);
    const places = new Map(best?.map((global) => [global.address, global]));
    places.delete(undefined);
    const [first, ...others] = places.values();
    if (first && others.length === 0) return { ...first, address: first.address! };

    const whole = scope === undefined ? name : `${scope}::${name}`;
    const choices = [...places.values()]
      .slice(0, MOST_LISTED)
      .map(({ owner, file }) => `${owner ?? `'${file}'`}::${name}`);
    let message = `${places.size} variables are named ${whole}; write ${choices.join(" or ")}`;
    if (!best) message = `no global or static variable is named ${whole}`;
    else if (!first) message = `${whole} has no fixed address: it is optimized out or thread-local`;
    throw new SourceError("NO_VARIABLE", message);
  }

  #visit(entry: Entry, file: string, inside: Entry | undefined): void {
    const { tag } = entry;
    if (entry.has(At.declaration)) return;
    if (tag === Tag.structure || tag === Tag.union || tag === Tag.class) {
      if (entry.has(At.name)) this.#definitions.set(`${tag} ${entry.name}`, entry);
    } else if (tag === Tag.variable) {
      const address = addressOf(entry);
      const name = inside && address === undefined ? undefined : entry.name;
      if (!name) return;
      const isExternal = entry.holderOf(At.external).has(At.external);
      if (!this.byName.has(name)) this.byName.set(name, []);
      this.byName.get(name)!.push({ name, entry, file, owner: inside?.name, isExternal, address });
    } else {
      const isFunction = tag === Tag.subprogram || tag === Tag.inlinedSubroutine;
      for (const child of entry.children) this.#visit(child, file, isFunction ? entry : inside);
    }
  }
}
