import { dirname, resolve } from "node:path";
import { CommandError } from "../command-error.js";
import { expandHome, expandPath } from "../typed-path.js";

export const STORE_HELP = "a folder, sqlite:FILE or s3://BUCKET/PREFIX";
/** Two letters at least, so that a Windows drive is a folder. */
const SCHEME = /^(sqlite:|s3:|[a-z][a-z\d+.-]+:\/\/)/i;

export interface BucketPlace {
  readonly kind: "s3";
  readonly bucket: string;
  /** With no slash at either end. */
  readonly prefix: string;
}

/** Where a store is. A path is absolute. */
type Place = { readonly kind: "folder" | "sqlite"; readonly path: string } | BucketPlace;

export function refuseStore(location: string, cause: string): never {
  throw new CommandError("BAD_STORE", `cannot use ${location} as a store: ${cause}`);
}

function parseBucket(location: string): BucketPlace {
  const rest = location.replace(/^s3:\/*/i, "");
  if (/^([^/:]*:.*|[^/]*)@/s.test(rest)) {
    const advice = "give them in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY";
    refuseStore("an s3:// URL with credentials", advice);
  }
  if (rest.includes("?")) {
    refuseStore("an s3:// URL with a query", "settings come from the AWS environment variables");
  }
  const [bucket, ...folders] = rest.split("/");
  if (!/^s3:\/\/[\w.-]+(\/|$)/i.test(location)) {
    refuseStore(
      location,
      "write s3://BUCKET/PREFIX, and give a server's address in AWS_ENDPOINT_URL",
    );
  }
  return { kind: "s3", bucket, prefix: folders.filter((name) => name !== "").join("/") };
}

/** Every kind of location is told apart here, and nowhere else. One that passes holds no credential. */
export function parseLocation(location: string): Place {
  if (location === "") refuseStore('""', "the path is empty");
  const scheme = SCHEME.exec(location)?.[0].toLowerCase();
  if (scheme === undefined || scheme === "file://") {
    return { kind: "folder", path: resolve(expandPath(location)) };
  }
  if (scheme === "s3:") return parseBucket(location);
  if (scheme !== "sqlite:") {
    refuseStore(`${scheme}…`, `${scheme} stores are not supported; give ${STORE_HELP}`);
  }
  const path = location.slice(scheme.length);
  if (/^$|^\/\/(?!\/)/.test(path)) refuseStore(location, "write sqlite:FILE, as in sqlite:run.db");
  // No store was ever made in a folder named ~ by sqlite:~/, so that is always the home folder.
  return { kind: "sqlite", path: resolve(expandPath(expandHome(path))) };
}

/** A location that means the same in any working directory. */
export function absoluteLocation(location: string): string {
  const place = parseLocation(location);
  if (place.kind === "s3") return `s3://${place.bucket}/${place.prefix}`;
  return place.kind === "sqlite" ? `sqlite:${place.path}` : place.path;
}

/** The folder or file of a store on this machine. */
export function localPathOf(location: string): string | undefined {
  const place = parseLocation(location);
  return place.kind === "s3" ? undefined : place.path;
}

/** The folder that is made with a store, if it is not there. */
export function newFolderOf(location: string): string | undefined {
  const place = parseLocation(location);
  if (place.kind === "s3") return undefined;
  return place.kind === "sqlite" ? dirname(place.path) : place.path;
}
