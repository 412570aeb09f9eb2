import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readDocument } from "../../cli/read-document.js";
import { openDocument } from "../../codegen/document/document.js";
import { project } from "../support/project.js";

const yaml = 'openapi: "3.1.0"\ninfo:\n  title: Café\n';
const value = { openapi: "3.1.0", info: { title: "Café" } };

test.each([
  ["with a BOM", Buffer.from(`\ufeff${JSON.stringify(value)}`)],
  ["with CRLF", Buffer.from(yaml.replaceAll("\n", "\r\n"))],
  ["with CR", Buffer.from(yaml.replaceAll("\n", "\r"))],
  ["as UTF-16", Buffer.from(`\ufeff${yaml}`, "utf16le")],
  ["as big-endian UTF-16", Buffer.from(yaml, "utf16le").swap16()],
  ["with a last comma", Buffer.from('{"openapi": "3.1.0", "info": {"title": "Café",},}')],
])("reads a document that is saved %s", (_, bytes) => {
  const path = join(project(), "api");
  writeFileSync(path, bytes);
  expect(readDocument(path).root.value).toEqual(value);
});

test.each([
  ["a Markdown fence", `\`\`\`yaml\n${yaml}\`\`\``, "api starts with ```"],
  ["a web page", "<!doctype html>", "api starts with <"],
  ["an empty file", "", "api is not an OpenAPI document"],
  ["two documents", `${yaml}---\n${yaml}`, "api:4:1: a second YAML document"],
  ["a repeated key", `${yaml}info: {}`, 'api:4:1: the key "info" is there twice'],
  ["long JSON that is cut off", `{"openapi": "${"a".repeat(2_000_000)}`, "api is not valid JSON"],
  ["millions of brackets", "[".repeat(20_000_000), "more than 200 levels"],
  ["millions of brackets in YAML", `a: ${"[".repeat(20_000_000)}`, "more than 200 levels"],
  ["millions of dashes", "- ".repeat(10_000_000), "more than 200 levels"],
])("refuses %s", (_, source, message) => {
  expect(() => openDocument(source, "api")).toThrow(message);
});

test.each(['{"openapi": "3.1.0", "a": NEST}', "openapi: 3.1.0\na: NEST"])(
  "reads 200 levels of %j, and no more",
  (source) => {
    const nested = (levels: number) =>
      source.replace("NEST", `${"[".repeat(levels - 1)}"[\\"{"${"]".repeat(levels - 1)}`);
    expect(openDocument(nested(200), "api").version).toBe("3.1");
    expect(() => openDocument(nested(201), "api")).toThrow("more than 200 levels");
  },
);
