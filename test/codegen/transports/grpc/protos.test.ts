import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fromJson, toJson, type JsonValue } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema, type FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { generateInto, root } from "../../../support/build.js";
import { buf, compiled, lint } from "./buf.js";
import { everything } from "./everything.js";

const { dir, files } = await generateInto(everything);
const { protobuf } = await import(join(dir, "protobuf.ts"));
const textOf = (folder: string) =>
  files.flatMap(({ path, contents }) => (path.startsWith(`${folder}/`) ? contents : [])).join("\n");

test("the protos pass buf lint and buf format, as do those of every example", () => {
  const examples = readdirSync(join(root, "examples")).map((name) => join(root, "examples", name, "gen/proto"));
  for (const folder of [join(dir, "proto"), join(dir, "proto.admin"), ...examples.filter((each) => existsSync(each))]) {
    expect(lint(folder)).toBe("");
  }
  expect(buf(join(dir, "proto"), "format", "--diff", "--exit-code")).toBe("");
});

test("they read as if written by hand", async () => {
  await expect(`${textOf("proto")}\n${textOf("proto.legacy")}`).toMatchFileSnapshot("everything.proto.txt");
});

test("an audience's folder has nothing of the others", () => {
  expect(textOf("proto")).not.toMatch(/purge|calc/i);
  expect(textOf("proto.admin")).toContain("rpc Purge(");
  expect(textOf("proto.admin")).not.toMatch(/bottle\b/i);
});

test.each([
  ["proto", undefined],
  ["proto.legacy", ["legacy"]],
])("reflection describes %s as buf compiles it", (folder, audiences) => {
  const byName = (all: FileDescriptorProto[]) =>
    Object.fromEntries(all.map((file) => [file.name, toJson(FileDescriptorProtoSchema, file)]));
  const theirs = compiled(join(dir, folder)).files.filter(({ name }) => !name.startsWith("google/"));
  const ours = protobuf.files(audiences).map((file: JsonValue) => fromJson(FileDescriptorProtoSchema, file));
  expect(byName(ours)).toEqual(byName(theirs));
});

test("reflection joins audiences that share a service", () => {
  const [types, storage, ...others] = protobuf.files(["public", "admin"]);
  expect(others).toEqual([]);
  expect(types.messageType.map(({ name }: { name: string }) => name)).toEqual(
    expect.arrayContaining(["Bottle", "Purge"]),
  );
  expect(storage.service).toHaveLength(1);
  expect(storage.service[0].method.map(({ name }: { name: string }) => name)).toEqual(
    expect.arrayContaining(["Show", "Purge"]),
  );
});
