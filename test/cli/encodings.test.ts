import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runInit } from "../../cli/init/run.js";
import { readDocument } from "../../cli/read-document.js";
import { project, tree } from "../support/project.js";

const document = 'openapi: 3.1.0\ninfo: { title: café, version: "1" }\npaths: {}\n';
const utf32 = Buffer.from(Uint32Array.from(`\ufeff${document}`, (character) => character.charCodeAt(0)).buffer);

function saved(name: string, bytes: Buffer) {
  const path = join(project(), name);
  writeFileSync(path, bytes);
  return path;
}

test.each([
  ["Line 2 of api.yaml is not UTF-8: it may be Latin-1", Buffer.from(document, "latin1")],
  ["api.yaml is saved as UTF-32", utf32],
])("a document: %s", (message, bytes) => {
  expect(() => readDocument(saved("api.yaml", bytes), "api.yaml")).toThrow(message);
});

test.each([
  ["latin1", "may be Latin-1"],
  ["utf16le", "saved as UTF-16LE"],
] as const)("init leaves a package.json in %s as it is", async (encoding, message) => {
  const bytes = Buffer.from('{ "description": "café" }', encoding);
  const path = saved("package.json", bytes);
  await expect(runInit(join(path, ".."))).rejects.toThrow(message);
  expect(Object.keys(tree(join(path, "..")))).toEqual(["package.json"]);
  expect(readFileSync(path)).toEqual(bytes);
});
