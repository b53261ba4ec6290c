import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { envFor, serve, useEnv } from "../test/loopback.js";
import { S3Storage } from "./index.js";

const CONFIG =
  "[default]\nregion = eu-west-2\n[profile lab]\nregion = ap-south-1\n[profile bare]\n";

test.each([
  ["eu-west-2", CONFIG, {}],
  ["ap-south-1", CONFIG, { AWS_PROFILE: "lab" }],
  ["us-east-1", CONFIG, { AWS_PROFILE: "bare" }],
  ["us-east-1", "", {}],
  ["auto", CONFIG, { AWS_REGION: "auto" }],
  ["eu-north-1", CONFIG, { AWS_DEFAULT_REGION: "eu-north-1" }],
])("a request to an endpoint is signed for %s, given %j and %j", async (region, config, env) => {
  const folder = mkdtempSync(join(tmpdir(), "tickback-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [configFile, credentialsFile] = [join(folder, "config"), join(folder, "credentials")];
  writeFileSync(configFile, config);
  const keys = "aws_access_key_id = FAKEACCESSKEY\naws_secret_access_key = fake-secret-key\n";
  writeFileSync(credentialsFile, `[lab]\n${keys}[bare]\n${keys}`);
  let signature;
  const mock = await serve((request, _body, response) => {
    signature = request.headers.authorization;
    response.end("<ListBucketResult><Name>tests</Name></ListBucketResult>");
  });
  onTestFinished(() => mock.stop());
  useEnv({
    ...envFor(mock.endpoint),
    AWS_REGION: undefined,
    AWS_CONFIG_FILE: configFile,
    AWS_SHARED_CREDENTIALS_FILE: credentialsFile,
    ...env,
  });
  await (await S3Storage.open({ bucket: "tests" })).close();
  expect(signature).toContain(`/${region}/s3/`);
});
