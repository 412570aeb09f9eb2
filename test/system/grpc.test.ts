// Other people's gRPC clients, and TLS.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { crate, createGrpcClient, gen, serveDepot } from "../runtime/grpc/depot.js";
import { root } from "../support/build.js";
import { condaProgram, findProgram } from "./support/programs.js";

const run = promisify(execFile);
const addressOf = (url: string) => new URL(url).host;

async function grpcurl(...args: string[]) {
  const env = { PATH: process.env.PATH };
  const { stdout, stderr } = await run(condaProgram("grpcurl", "grpcurl"), args, { env }).catch((error) => error);
  return stdout + stderr;
}

test("grpcurl lists, describes and calls through reflection", async () => {
  const address = addressOf((await serveDepot()).url);
  const call = (method: string, data: string) => grpcurl("-plaintext", "-d", data, address, method);
  expect(await grpcurl("-plaintext", address, "list")).toBe(
    "depot.v1.DepotService\ngrpc.health.v1.Health\nlegacy.Legacy\n",
  );
  expect(await grpcurl("-plaintext", address, "describe")).toMatch(/rpc Tally \( stream .* returns \( stream /);
  expect(JSON.parse(await call("depot.v1.DepotService/Show", '{"id":7}'))).toEqual({
    crate: { id: "7", label: "crate 7" },
  });
  expect(JSON.parse(await call("legacy.Legacy/Total", '{"amount":2} {"amount":3}'))).toEqual({ field: "5" });
  expect(JSON.parse(await call("grpc.health.v1.Health/Check", "{}"))).toEqual({ status: "SERVING" });
  expect(await call("depot.v1.DepotService/Show", '{"id":404}')).toMatch(
    /Code: NotFound[^]*"name": "missing"[^]*"reason": "MISSING"[^]*"crateId": "404"/,
  );
  expect(await call("depot.v1.DepotService/Show", "{}")).toMatch(/Code: InvalidArgument[^]*"field": "id"/);
});

test("Python's grpcio makes every kind of call, and reads errors' details", async () => {
  const descriptors = join(gen.project, "depot.binpb");
  await run(join(root, "node_modules/.bin/buf"), [
    "build",
    join(gen.dir, "proto"),
    "--exclude-imports",
    "-o",
    descriptors,
  ]);
  const args = [join(root, "test/system/grpc/caller.py"), addressOf((await serveDepot()).url), descriptors];
  const goa = "goapb.ErrorResponse";
  const violation = { field: "id", description: "body.id is missing", reason: "MISSING_FIELD" };
  expect(JSON.parse((await run(condaProgram("python", "python"), args)).stdout)).toEqual({
    unary: "crate 7",
    serverStream: [1, 2, 3],
    clientStream: 3,
    bidi: [1, 2, 4, 8],
    guarded: "jwt",
    refused: "UNAUTHENTICATED",
    missing: { code: "NOT_FOUND", message: "no such crate", details: [goa, "MISSING", { crateId: "404" }] },
    invalid: {
      code: "INVALID_ARGUMENT",
      message: violation.description,
      details: [goa, "MISSING_FIELD", { fieldViolations: [violation] }],
    },
    manyIssues: "INVALID_ARGUMENT",
    tooLarge: "RESOURCE_EXHAUSTED",
    late: "DEADLINE_EXCEEDED",
  });
});

test("gRPC takes serve's TLS, with a client's certificate", async () => {
  const [keyFile, certFile] = [join(gen.project, "key.pem"), join(gen.project, "cert.pem")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost";
  await run(findProgram("OPENSSL", ["openssl"]), [...request.split(" "), "-keyout", keyFile, "-out", certFile]);
  const [key, cert] = [readFileSync(keyFile), readFileSync(certFile)];
  const served = await serveDepot({}, {}, { tls: { key, cert, ca: cert, requestCert: true } });
  expect(served.url).toMatch(/^grpcs:/);
  const url = served.url.replace("127.0.0.1", "localhost");
  const show = (tls?: object) => createGrpcClient({ url, tls, retries: 0 }).depot.show({ id: 1 });

  expect(await show({ ca: cert, key, cert })).toEqual(crate(1));
  await expect(show({ key, cert })).rejects.toMatchObject({
    kind: "network",
    message: expect.stringMatching(/self.signed/),
  });
  await expect(show({ ca: cert })).rejects.toMatchObject({ kind: "network" });
  expect(await grpcurl("-cacert", certFile, "-cert", certFile, "-key", keyFile, addressOf(url), "list")).toContain(
    "DepotService",
  );
  expect((await serveDepot({}, {}, { tls: { key, cert }, grpc: { port: 0, tls: false } })).url).toMatch(/^grpc:/);
});
