import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as z from "zod";
import { catalogue, warnings } from "../../../codegen/resolve/diagnostics/at.js";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { api, method, service } from "../../../dsl/index.js";
import { designMistakes } from "./design-mistakes.js";
import { grpcMistakes } from "./grpc-mistakes.js";
import { httpMistakes } from "./http-mistakes.js";
import { jsonRpcMistakes } from "./jsonrpc-mistakes.js";
import { mcpMistakes } from "./mcp-mistakes.js";
import { typeMistakes } from "./type-mistakes.js";

const mistakes = [
  ...designMistakes,
  ...typeMistakes,
  ...httpMistakes,
  ...jsonRpcMistakes,
  ...grpcMistakes,
  ...mcpMistakes,
];

test.each(mistakes.map(([code, design, text, lock]) => [code, text, design, lock] as const))(
  "%s: %s",
  (code, text, design, lock) => {
    const { api: model, diagnostics } = resolve(design, lock);
    expect(diagnostics.map((each) => each.code)).toEqual([code]);
    expect(`${diagnostics[0]!.message} ${diagnostics[0]!.help}`).toContain(text);
    expect(diagnostics[0]!.severity).toBe(code in warnings ? "warning" : "error");
    expect(model !== undefined).toBe(code in warnings);
  },
);

test("every code has a test, and a row in the docs", () => {
  const codes = Object.keys(catalogue).sort();
  const page = readFileSync(new URL("../../../docs/diagnostics.md", import.meta.url), "utf8");
  expect([...new Set(mistakes.map(([code]) => code))].sort()).toEqual(codes);
  expect(Array.from(page.matchAll(/^\| `([a-z-]+)` /gm), ([, code]) => code).sort()).toEqual(codes);
});

test("all problems come in one run, each at its own call, and a clash at both", () => {
  const first = method({ payload: { owner: { tags: z.set(z.string()) } }, http: "POST /a" });
  const second = method({ timeout: -1, http: "POST /a" });
  const { diagnostics } = resolve(api("test", { services: [service("s", { methods: { first, second } })] }));

  expect(diagnostics.map(({ code, place, other }) => [code, place.path, other?.path])).toEqual([
    ["unsupported-type", "s.first payload.owner.tags", undefined],
    ["invalid-option", "s.second timeout", undefined],
    ["route-clash", "s.second http", "s.first http"],
  ]);
  const [one, two, clash] = diagnostics.map(({ place }) => place.location!);
  expect(one!.file).toBe(import.meta.filename);
  expect(two!.line).toBe(one!.line + 1);
  // Once this worker has loaded a design, the first column is the schema's and not the method's.
  expect([clash, diagnostics[2]!.other!.location]).toEqual([two, { ...one, column: 17 }]);
});

test("a mistake in a shared schema is reported once", () => {
  const Shared = z.object({ tags: z.set(z.string()) });
  const methods = { a: method({ result: Shared, http: "GET /a" }), b: method({ result: Shared, http: "GET /b" }) };
  expect(resolve(api("test", { services: [service("s", { methods })] })).diagnostics).toHaveLength(1);
});
