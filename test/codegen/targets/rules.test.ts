import { api, webhook } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { rulesOf } from "../../../codegen/targets/cli/rules.js";

test.each([
  ["at most 2147483647, at least 1", z.int32().min(1)],
  ["at least 0, at most 9", z.uint32().min(0).max(9)],
  ["more than 0", z.number().min(0).positive()],
  [
    "at most 9007199254740992",
    z
      .bigint()
      .max(2n ** 53n + 1n)
      .max(2n ** 53n),
  ],
  ["not before 1970-01-01T00:00:00.009Z", z.date().min(new Date(9)).min(new Date(5))],
])("help and references give only the strictest bounds: %s", (text, payload) => {
  const model = resolve(api("a", { webhooks: { a: webhook({ payload }) }, services: [] })).api!;
  expect(rulesOf(model.webhooks[0]!.payload, model.types)).toBe(text);
});
