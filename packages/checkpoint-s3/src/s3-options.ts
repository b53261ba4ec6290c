import type { S3Client } from "@aws-sdk/client-s3";
import { StorageError } from "@tickback/checkpoint-storage";
import { checkOptionKeys } from "@tickback/checks";

const BUCKET_NAME = /^[a-z0-9][\w.-]{0,254}$/i;
const DAY_MS = 24 * 60 * 60 * 1000;

/** Settings of `S3Storage.open`: where the store is, and how it is reached. */
export interface S3StorageOptions {
  /** The name of a bucket that exists. */
  readonly bucket: string;
  /** The store's folder in the bucket, with or without a final slash. By default, the top. */
  readonly prefix?: string;
  /** It stays the caller's to destroy. By default, one is made from the AWS environment variables. */
  readonly client?: S3Client;
  /** Sends nothing but reads and listings. */
  readonly readOnly?: boolean;
  /**
   * How long a request, with its retries, may go unanswered or find the server busy before it fails
   * with `IO`. One that sends data gets as long again for each MiB. 30,000 by default, and a day at
   * most.
   */
  readonly requestTimeoutMs?: number;
}

/** What `collectGarbage` takes for dead. */
export interface CollectGarbageOptions {
  /** How long an upload must have sent nothing, by the server's clock. It is a day by default. */
  readonly olderThanMs?: number;
}

type Settings = Required<Omit<S3StorageOptions, "client">> & Pick<S3StorageOptions, "client">;

const badArgument = (message: string): Error => new StorageError("BAD_ARGUMENT", message);

/** No value is shown, as one given by mistake can be a credential or a URL with a password. */
function refuse(what: string, rule: string): never {
  throw badArgument(`${what} of an S3 store must be ${rule}`);
}

/** Ignoring an `endpoint`, say, would send the data somewhere else. */
function checkKeys(options: unknown, known: readonly string[], where: string): void {
  const typeOnly = (value: unknown): string =>
    value === null ? "null" : `of type ${typeof value}`;
  checkOptionKeys(options, known, where, badArgument, typeOnly);
}

/** Fills in the defaults. The prefix is checked where keys are made of it. */
export function checkOptions(options: S3StorageOptions): Settings {
  const known = ["bucket", "prefix", "client", "readOnly", "requestTimeoutMs"];
  checkKeys(options, known, "S3Storage.open");
  const { bucket, prefix = "", client, readOnly = false, requestTimeoutMs = 30_000 } = options;
  if (typeof bucket !== "string" || !BUCKET_NAME.test(bucket)) {
    refuse("the bucket option", 'a name of letters, digits, ".", "-" and "_"');
  }
  if (client !== undefined && typeof client?.send !== "function") {
    refuse("the client option", "an S3Client");
  }
  if (typeof readOnly !== "boolean") refuse("the readOnly option", "true or false");
  if (!Number.isInteger(requestTimeoutMs) || requestTimeoutMs < 1 || requestTimeoutMs > DAY_MS) {
    refuse("the requestTimeoutMs option", `a whole number from 1 to ${DAY_MS}`);
  }
  return { bucket, prefix, client, readOnly, requestTimeoutMs };
}

/** Gives `olderThanMs`. */
export function checkGarbageOptions(options: CollectGarbageOptions): number {
  checkKeys(options, ["olderThanMs"], "collectGarbage");
  const { olderThanMs = DAY_MS } = options;
  if (typeof olderThanMs !== "number" || !(olderThanMs >= 0)) {
    refuse("the olderThanMs option", "a number, 0 or more");
  }
  return olderThanMs;
}
