import { api, byteStream, method, service } from "goats/dsl";
import { expect, test } from "vitest";
import * as z from "zod";
import { bodies } from "../../end-to-end/designs/bodies.js";
import { mockOf } from "./mock-of.js";

const { call } = await mockOf(bodies);

test.each(["application/json", "application/xml", "text/csv", "application/zip", "image/x-icon"])(
  "the mock answers with the body for %s",
  async (accept) => {
    const response = await call("/pet", { accept });
    expect([response.status, response.headers.get("content-type")]).toEqual([200, expect.stringContaining(accept)]);
    expect(await response.text()).not.toBe("");
  },
);

test("the mock has bytes for a result whose tag chooses its status", async () => {
  const result = z.discriminatedUnion("is", [
    z.object({ is: z.literal("ready"), pdf: byteStream() }),
    z.object({ is: z.literal("pending") }),
  ]);
  const status = { by: "is", cases: { ready: 200, pending: 202 } } as const;
  const get = method({ result, http: { route: "GET /report", status, response: { body: "pdf" } } });
  const mock = await mockOf(api("reports", { services: [service("reports", { methods: { get } })] }));
  expect(await (await mock.call("/report", {})).text()).toContain("An example file");
});

test.each([
  [{ "goats-mock-status": "418" }, 418, "other"],
  [{ "goats-mock-status": "404" }, 404, "gone"],
  [{ "goats-mock-status": "502" }, 502, "upstream"],
  [{ "goats-mock-error": "other" }, 400, "other"],
  [{ "goats-mock-error": "upstream" }, 500, "upstream"],
])("the mock's error for %j", async (headers, status, name) => {
  const response = await call("/fail/1", headers);
  expect([response.status, response.headers.get("goa-error")]).toEqual([status, name]);
});
