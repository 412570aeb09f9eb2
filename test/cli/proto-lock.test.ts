import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { goats, project, put, tree } from "../support/project.js";

const design = (fields: string) => `import { api, method, service } from "goats/dsl";
import * as z from "zod";
const methods = { show: method({ payload: { ${fields} } }) };
export default api("small", { services: [service("storage", { grpc: true, methods })] });
`;
const first = design("id: z.int(), name: z.string().optional()");
const second = design("year: z.int().optional(), name: z.string().optional(), id: z.int()");
const proto = "gen/proto/small/v1/storage_service.proto";

test("goats gen keeps the lock beside the design, --check compares it, and nothing goes on without it", async () => {
  const folder = project({ "design/index.ts": first });
  const lock = "design/goats.lock.json";
  const created = await goats(folder, "gen");
  expect(created).toMatchObject({ code: 0, stdout: expect.stringContaining(`${lock}: created. Commit it`) });
  expect(created.stderr).toMatch(/needs @grpc\/grpc-js and @bufbuild\/protobuf\. Run: npm install "@grpc\/grpc-js@\^1/);
  const old = tree(folder)[lock]!;

  put(folder, {
    "design/index.ts": second,
    "node_modules/@grpc/grpc-js/index.js": "",
    "node_modules/@bufbuild/protobuf/index.js": "",
  });
  expect(await goats(folder, "gen")).toMatchObject({ code: 0, stderr: "" });
  expect(tree(folder)[proto]).toMatch(
    /year = 3;\s+optional string name = 2;\s+\/\/ Required\.\s+optional int64 id = 1;/,
  );

  // A formatter's layout is no change.
  put(folder, { [lock]: JSON.stringify(JSON.parse(tree(folder)[lock]!)) });
  expect((await goats(folder, "gen", "--check")).code).toBe(0);
  // Both sides of a merge, kept as they were, lack a comma.
  const whole = tree(folder)[lock]!;
  put(folder, { [lock]: whole.replace(/\},\{"number":3/, '}\n{"number":3') });
  expect(await goats(folder, "gen")).toMatchObject({ code: 0, stdout: expect.stringContaining(`${lock}: updated`) });
  expect(JSON.parse(tree(folder)[lock]!)).toEqual(JSON.parse(whole));
  put(folder, { [lock]: old });
  expect(await goats(folder, "gen", "--check")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`changed  ${lock}`),
  });

  rmSync(join(folder, lock));
  const before = tree(folder);
  expect(await goats(folder, "gen")).toMatchObject({ code: 1, stderr: expect.stringContaining(`${lock} is gone`) });
  expect(tree(folder)).toEqual(before);
});

test("goats diff numbers each side by its own lock, also at a git ref", async () => {
  const folder = project({ "design.ts": first });
  const git = (...args: string[]) =>
    execFileSync(
      "git",
      ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgSign=false", ...args],
      { cwd: folder, stdio: "pipe" },
    );
  await goats(folder, "gen");
  put(folder, { "design.ts": second });
  await goats(folder, "gen");
  git("init");
  git("add", "design.ts", "goats.lock.json");
  git("commit", "-m", "Start");
  expect(await goats(folder, "diff", "HEAD")).toMatchObject({ code: 0, stdout: "No changes for callers.\n" });

  rmSync(join(folder, "goats.lock.json"));
  const { code, stdout } = await goats(folder, "diff", "HEAD");
  expect([code, stdout]).toEqual([1, expect.stringContaining("request.id: protobuf number moved from 1 to 3")]);
});
