import { S3Client } from "@aws-sdk/client-s3";
import {
  loadConfig,
  NODE_REGION_CONFIG_FILE_OPTIONS,
  NODE_REGION_CONFIG_OPTIONS,
} from "@smithy/core/config";
import { StorageError } from "@tickback/checkpoint-storage";

const CONNECT_MS = 5000;

/**
 * A client set up by the standard AWS environment variables. It gives a silent connection up in
 * time to try another within `requestTimeoutMs`.
 */
export function createDefaultClient(requestTimeoutMs: number): S3Client {
  const { env } = process;
  const variable = ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"].find((name) => env[name]);
  if (variable) checkEndpoint(variable, env[variable]!);
  // A server that is not Amazon's seldom has regions, but a signature must name one.
  const regionOptions = { ...NODE_REGION_CONFIG_OPTIONS, default: "us-east-1" };
  const profileRegion = variable && loadConfig(regionOptions, NODE_REGION_CONFIG_FILE_OPTIONS);
  return new S3Client({
    endpoint: variable && env[variable],
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || profileRegion,
    forcePathStyle: variable !== undefined,
    // Not every server knows the SDK's newer checksums. Each put has an MD5, and each read a CRC.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    expectContinueHeader: false,
    requestHandler: { connectionTimeout: CONNECT_MS, socketTimeout: requestTimeoutMs / 2 },
  });
}

/** The value is left out of the message, as a URL can hold a password. */
function checkEndpoint(variable: string, value: string): void {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return;
  const rule = "an http:// or https:// URL with no user name or password";
  throw new StorageError("BAD_ARGUMENT", `${variable} must be ${rule}`);
}
