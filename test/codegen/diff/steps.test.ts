import { expect, test } from "vitest";
import * as z from "zod";
import { api, method, service } from "../../../dsl/index.js";
import { diffOfDesigns, verdicts } from "./changes.js";

const taking = (payload) =>
  api("a", { services: [service("s", { methods: { m: method({ payload, http: "POST /" }) } })] });
const text = z.string();
const color = z.enum(["red", "blue"]);

test.each([
  ["coercion comes", z.number(), z.coerce.number(), "safe constraint-loosened"],
  ["coercion goes", z.coerce.number(), z.number(), "breaking constraint-tightened"],
  [
    "a word goes",
    z.stringbool({ truthy: ["y", "ja"] }),
    z.stringbool({ truthy: ["y"] }),
    "breaking constraint-tightened",
  ],
  ["a catch goes", color.catch("red"), color, "breaking constraint-tightened"],
  ["a preprocess goes", z.preprocess(String, text), text, "breaking constraint-tightened"],
  ["a transform that cannot refuse comes", text, text.transform((each) => each.length), ""],
  ["a pipe comes", text, text.transform(Number).pipe(z.int()), "breaking constraint-tightened"],
  ["an overwrite comes", text, text.normalize(), "risky constraint-changed"],
])("%s", (_, before, after, expected) => {
  expect(verdicts(diffOfDesigns(taking({ field: before }), taking({ field: after })))).toBe(expected);
});

test("a required field is needed though it is marked readOnly", () => {
  const after = taking({ text, id: text.meta({ readOnly: true }) });
  expect(verdicts(diffOfDesigns(taking({ text }), after))).toMatch(/^breaking /);
});
