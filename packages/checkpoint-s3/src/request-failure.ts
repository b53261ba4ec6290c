import { StorageError } from "@tickback/checkpoint-storage";

/** What the SDK's errors and Node's may carry. */
interface SdkError {
  readonly name?: string;
  readonly code?: string;
  readonly message?: string;
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number };
  readonly $response?: { readonly headers?: Partial<Record<string, string>> };
}

export const NOT_S3 = "the reply is not one of S3's";
const NO_ANSWER = "the server did not answer in time";
export const DIRECTORY_BUCKET =
  "a directory bucket (S3 Express) cannot list keys by prefix; use a general purpose bucket";
const LONG_KEY =
  "the server refuses the key; MinIO allows 255 bytes between slashes, so shorten the name or prefix";
/** With these, S3 asks for the request again. It answers 409 while another has hold of the key. */
const BUSY_STATUSES = [409, 429, 500, 503];
/** The request or its reply went missing on the way, as while a server restarts. */
const LOST_STATUSES = [408, 502, 504];
const LOST_CODES =
  /^E(CONN(RESET|REFUSED|ABORTED)|PIPE|TIMEDOUT|(HOST|NET)UNREACH|NOTFOUND|AI_AGAIN)$/;
const CAUSES: ReadonlyMap<string | undefined, string> = new Map([
  ["NoSuchBucket", "the bucket does not exist"],
  ["InvalidBucketName", "the server does not allow that name for a bucket"],
  ["InvalidAccessKeyId", "the credentials were refused: the access key is unknown"],
  ["SignatureDoesNotMatch", "the credentials were refused: the secret key is wrong"],
  ["InvalidToken", "the credentials were refused: the session token is not valid"],
  ["ExpiredToken", "the credentials have expired"],
  ["AccessDenied", "access was denied; check the credentials and their permissions"],
  ["RequestTimeTooSkewed", "this machine's clock is too far from the server's"],
  ["PermanentRedirect", "the bucket is in another region; set AWS_REGION"],
  ["IllegalLocationConstraintException", "the bucket is in another region; set AWS_REGION"],
  [
    "TemporaryRedirect",
    "the server redirects the request, as Amazon does for a new bucket in another region; set AWS_REGION",
  ],
  [
    "InvalidObjectState",
    "the object is archived; restore it, and keep the store out of archive storage classes",
  ],
  ["XMinioInvalidObjectName", LONG_KEY],
  ["KeyTooLongError", LONG_KEY],
  ["AuthorizationHeaderMalformed", "the region or the credentials are wrong; check AWS_REGION"],
  ["NotImplemented", "the server lacks a feature that is needed, such as conditional puts"],
  ["QuotaExceeded", "the quota is used up"],
  ["BadDigest", "the data was changed on its way to the server"],
  [
    "CredentialsProviderError",
    "no credentials were found; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
  ],
  ["TimeoutError", NO_ANSWER],
  ["AbortError", NO_ANSWER],
]);

/** A busy server's refusal, wrapped so that the SDK does not know it and sends no retry of its own. */
class Withheld extends Error {
  readonly refusal: SdkError;

  constructor(refusal: SdkError) {
    super("the server is busy");
    this.refusal = refusal;
  }
}

/** For the error of one attempt. The SDK's retries are too quick, and cut `Retry-After` short. */
export function withholdIfBusy(thrown: unknown): never {
  const error = Object(thrown) as SdkError;
  throw BUSY_STATUSES.includes(error.$metadata?.httpStatusCode ?? 0) ? new Withheld(error) : thrown;
}

/**
 * A request that failed. The code is never one that a history takes for damage, as the failure may
 * pass. The server's own words are dropped, and there is no `cause`: they can quote credentials.
 */
export class RequestFailure extends StorageError {
  /** S3's name for it, such as "NoSuchKey". */
  readonly reason: string | undefined;
  readonly status: number | undefined;
  /** Whether the request may have taken effect all the same, or may yet. */
  isInDoubt: boolean;
  /** Whether the server asks for the request again. */
  readonly isBusy: boolean;
  /** Whether a gateway or the network failed. */
  readonly isLost: boolean;
  /** The least wait that the server asks for, or 0. */
  readonly retryAfterMs: number;

  constructor(action: string, thrown: unknown) {
    const outer = Object(thrown) as SdkError;
    const error = thrown instanceof Withheld ? thrown.refusal : outer;
    const status = error.$metadata?.httpStatusCode;
    const isFull = status === 507 || error.name === "QuotaExceeded";
    super(isFull ? "NO_SPACE" : "IO", `${action}: ${describe(error, status)}`);
    this.reason = error.name;
    this.status = status;
    const wasRepeated = (outer.$metadata?.attempts ?? 1) > 1;
    this.isInDoubt = wasRepeated || status === undefined || status < 400 || status >= 500;
    this.isBusy = !isFull && BUSY_STATUSES.includes(status ?? 0);
    this.isLost =
      LOST_STATUSES.includes(status ?? 0) ||
      error.name === "RequestTimeout" ||
      LOST_CODES.test(error.code ?? "");
    this.retryAfterMs = retryAfterMsOf(error);
  }
}

/** `Retry-After` is a number of seconds, or a date by the server's clock. */
function retryAfterMsOf({ $response }: SdkError): number {
  const { "retry-after": value = "", date = "" } = $response?.headers ?? {};
  const ms = /^[\d.]+$/.test(value)
    ? Number(value) * 1000
    : Date.parse(value) - (Date.parse(date) || Date.now());
  return ms > 0 ? ms : 0;
}

function describeStatus({ message = "" }: SdkError, status: number): string | undefined {
  if (status < 300) return NOT_S3;
  if (status === 307) return CAUSES.get("TemporaryRedirect");
  if (status < 400) return "the server redirects the request; check AWS_REGION and the endpoint";
  if (status === 401 || status === 403) return CAUSES.get("AccessDenied");
  if (status === 429 || status === 503) return "the server is too busy; try again later";
  // Only its words tell this refusal from others.
  if (/prefix.*delimiter/i.test(message)) return DIRECTORY_BUCKET;
  return status >= 500 && status !== 507 ? "the server failed" : "the server refused";
}

function describe(error: SdkError, status: number | undefined): string {
  const { name, code, message, $response } = error;
  const known = CAUSES.get(name);
  if (status !== undefined) {
    const region = $response?.headers?.["x-amz-bucket-region"] ?? "";
    const isMisdirected = status <= 400 && /^[a-z]+(-[a-z]+)+-\d+$/.test(region);
    const where = isMisdirected ? `; the bucket is in ${region}` : "";
    return `${known ?? describeStatus(error, status)}${where} (${name}, HTTP ${status})`;
  }
  if (code?.startsWith("E") && !code.startsWith("ERR_")) {
    return `the server is unreachable (${message?.includes(code) ? message : code})`;
  }
  // The SDK quotes an endpoint that it cannot use, and a URL can hold a password.
  return known ?? message?.replace(/\S*@/g, "…@") ?? "the request failed";
}
