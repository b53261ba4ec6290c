import { createHash } from "node:crypto";
import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  type ListObjectsV2CommandOutput,
  PutObjectCommand,
  type S3Client,
} from "@aws-sdk/client-s3";
import { StorageError } from "@tickback/checkpoint-storage";
import { type Patience, sendPatiently } from "./backoff.js";
import { VERSION } from "./commit-format.js";
import { forEachInParallel, Gate, MAX_TRANSFERS } from "./concurrency.js";
import { type Download, receive } from "./download.js";
import type { ObjectKeys } from "./object-keys.js";
import { DIRECTORY_BUCKET, NOT_S3, RequestFailure, withholdIfBusy } from "./request-failure.js";
import { type Send, sendWithin } from "./watchdog.js";

const FIRST_CONTACT_MS = 10_000;
/** The SDK does not retry a body that was cut short. */
const MAX_DOWNLOAD_TRIES = 4;
const DIRECTORY_BUCKET_NAME = /--xa?-s3$/;
const MIB = 1024 * 1024;

/** Lets the failure of each attempt through to `sendPatiently`, whatever retries the client has. */
function withoutQuickRetries<Command extends { middlewareStack: object }>(
  command: Command,
): Command {
  (command.middlewareStack as GetObjectCommand["middlewareStack"]).add(
    (next) => (args) => next(args).catch(withholdIfBusy),
    { step: "finalizeRequest", priority: "low" },
  );
  return command;
}

export interface ListedObject {
  readonly key: string;
  readonly size: number;
  /** By the server's clock. */
  readonly ageMs: number;
}

/** A store's place in a bucket: the requests that it makes, a bounded number at a time. */
export class Bucket {
  readonly keys: ObjectKeys;
  readonly location: string;
  readonly #client: S3Client;
  readonly #name: string;
  readonly #timeoutMs: number;
  readonly #gate = new Gate(MAX_TRANSFERS);
  #conditionsChecked: Promise<void> | undefined;

  constructor(client: S3Client, name: string, keys: ObjectKeys, timeoutMs: number) {
    this.#timeoutMs = timeoutMs;
    this.#client = client;
    this.#name = name;
    this.keys = keys;
    this.location = `s3://${name}/${keys.root}`.slice(0, -1);
  }

  /** Fails soon, and with the cause, unless the store can be listed and has a known format. */
  async checkAccess(): Promise<void> {
    const input = { Bucket: this.#name, Prefix: this.keys.markers, Delimiter: "/" };
    const list = this.#listing(new ListObjectsV2Command(input));
    const patience = {
      ...this.#patience(`${this.location} cannot be opened`),
      // A server that has never answered is more likely misnamed than restarting.
      repeatsLost: async () => false,
    };
    const sent = sendPatiently(patience, (whole) =>
      sendWithin(Math.min(FIRST_CONTACT_MS, this.#timeoutMs), list, whole.abortSignal),
    );
    const { Contents: markers = [] } = await sent.catch(
      ({ reason, code, message }: RequestFailure) => {
        if (reason === "NoSuchBucket") throw new StorageError("NOT_FOUND", message);
        const needsHint =
          DIRECTORY_BUCKET_NAME.test(this.#name) && !message.includes(DIRECTORY_BUCKET);
        throw new StorageError(code, needsHint ? `${message}; ${DIRECTORY_BUCKET}` : message);
      },
    );
    const version = Math.max(...markers.map(({ Key = "" }) => this.keys.versionOf(Key) ?? 0));
    if (version <= VERSION) return;
    const problem = `has format version ${version}, and this release reads ${VERSION}`;
    throw new StorageError("NEWER_FORMAT", `${this.location} ${problem}; upgrade Tickback`);
  }

  /**
   * Marks the store with its format, and fails on a server that would let one commit overwrite
   * another. A pass is remembered.
   */
  checkConditions(): Promise<void> {
    const probe = (): Promise<boolean> =>
      this.putIfAbsent(this.keys.marker(VERSION), Buffer.alloc(0));
    const check = async (): Promise<void> => {
      if (!(await probe()) || !(await probe())) return;
      const problem = "the server ignores If-None-Match, so one commit could overwrite another";
      throw new StorageError("IO", `${this.location} cannot be written: ${problem}`);
    };
    return (this.#conditionsChecked ??= check().catch((error: unknown) => {
      this.#conditionsChecked = undefined;
      throw error;
    }));
  }

  /** Gives false if the key is taken, which after a lost reply may be by this very put. */
  async putIfAbsent(key: string, body: Buffer): Promise<boolean> {
    try {
      await this.create(key, body);
      return true;
    } catch (error) {
      if (error instanceof RequestFailure && error.status === 412) return false;
      throw error;
    }
  }

  /** A conditional put. `beforeSending` runs for each attempt, once it is signed, and may throw. */
  async create(key: string, body: Buffer, beforeSending?: () => void): Promise<void> {
    const command = withoutQuickRetries(
      new PutObjectCommand({
        Bucket: this.#name,
        Key: key,
        Body: body,
        ContentMD5: createHash("md5").update(body).digest("base64"),
        IfNoneMatch: "*",
      }),
    );
    command.middlewareStack.add(
      (next) => async (args) => {
        beforeSending?.();
        return next(args);
      },
      { step: "deserialize" },
    );
    const limitMs = this.#timeoutMs * (1 + body.length / MIB);
    await this.#request("write", key, (patience) =>
      sendPatiently({ ...patience, limitMs }, async (options) => {
        const reply = await this.#client.send(command, options);
        if (reply.ETag === undefined) throw new Error(NOT_S3);
      }),
    );
  }

  /** Gives `undefined` if there is no such object. */
  async get(key: string, start: number, end: number): Promise<Download | undefined> {
    const input = { Bucket: this.#name, Key: key, Range: `bytes=${start}-${end - 1}` };
    const command = withoutQuickRetries(new GetObjectCommand(input));
    const download = async (patience: Patience): Promise<Download> => {
      const retryUntil = performance.now() + this.#timeoutMs;
      for (let tries = 1; ; tries++) {
        const reply = await sendPatiently(patience, (options) =>
          this.#client.send(command, options),
        );
        try {
          return await receive(reply, start, end, this.#timeoutMs);
        } catch (error) {
          // One retry is always due: the time may have gone to other work on this thread.
          if (tries === MAX_DOWNLOAD_TRIES || (tries > 1 && performance.now() > retryUntil))
            throw error;
        }
      }
    };
    try {
      return await this.#request("read", key, download);
    } catch (error) {
      if (!(error instanceof RequestFailure)) throw error;
      if (error.reason === "NoSuchKey") return undefined;
      if (error.status === 416) return { bytes: Buffer.alloc(0), etag: undefined };
      throw error;
    }
  }

  /** The objects whose keys start with `prefix` and have no slash after it, a page at a time. */
  async *list(prefix: string): AsyncGenerator<ListedObject> {
    const input = { Bucket: this.#name, Prefix: prefix, Delimiter: "/" };
    let token: string | undefined;
    do {
      const command = new ListObjectsV2Command({ ...input, ContinuationToken: token });
      let now = Date.now();
      command.middlewareStack.add(
        (next) => async (args) => {
          const result = await next(args);
          const { headers } = result.response as { headers: Record<string, string> };
          now = Date.parse(headers.date) || now;
          return result;
        },
        { step: "build" },
      );
      const page = await this.#request("list", prefix, (patience) =>
        sendPatiently(patience, this.#listing(command)),
      );
      const previous = token;
      token = page.IsTruncated ? page.NextContinuationToken : undefined;
      if (page.IsTruncated && (!token || token === previous)) {
        throw new StorageError("IO", `${this.location}: the server gave only part of a listing`);
      }
      for (const { Key: key = "", Size: size = 0, LastModified: time } of page.Contents ?? []) {
        yield { key, size, ageMs: Math.max(0, now - (time?.getTime() ?? now)) };
      }
    } while (token);
  }

  /** A key that is not there is no failure. */
  delete(keys: readonly string[]): Promise<void> {
    return forEachInParallel(keys, async (key) => {
      const command = withoutQuickRetries(
        new DeleteObjectCommand({ Bucket: this.#name, Key: key }),
      );
      await this.#request("delete", key, (patience) =>
        sendPatiently(patience, (options) => this.#client.send(command, options)),
      );
    });
  }

  /** The SDK takes any page with status 200, such as a proxy's, for an empty listing. */
  #listing(command: ListObjectsV2Command): Send<ListObjectsV2CommandOutput> {
    withoutQuickRetries(command);
    return async (options) => {
      const page = await this.#client.send(command, options);
      if (page.Name === undefined) throw new Error(NOT_S3);
      return page;
    };
  }

  #patience(action: string): Patience {
    return {
      limitMs: this.#timeoutMs,
      explain: (thrown) => new RequestFailure(action, thrown),
      // The option asks only for `send`, so a wrapper of a client may have no `config`.
      repeatsLost: async () => (await this.#client.config?.maxAttempts?.()) !== 1,
    };
  }

  /** A request keeps its place at the gate while it backs off, which eases the load further. */
  async #request<T>(
    verb: string,
    key: string,
    send: (patience: Patience) => Promise<T>,
  ): Promise<T> {
    const patience = this.#patience(`cannot ${verb} s3://${this.#name}/${key}`);
    try {
      return await this.#gate.run(() => send(patience));
    } catch (error) {
      throw error instanceof RequestFailure ? error : patience.explain(error);
    }
  }
}
