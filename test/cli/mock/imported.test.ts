import { fullFormats } from "ajv-formats/dist/formats.js";
import { expect, test } from "vitest";
import { object, opened, roundTrip } from "../../codegen/import/round-trip.js";
import { mockOf } from "./mock-of.js";

const isUri = fullFormats.uri as (text: string) => boolean;
const answer = (content: object) => ({ get: { responses: { 200: { description: "OK", content } } } });

test("the mock of an imported design gives answers that the document allows", async () => {
  const person = { schema: object({ name: { type: "string" } }, "name") };
  const counts = { type: "array", minItems: 20, items: { type: "number", format: "int32" } };
  const link = { type: "string", format: "uri", pattern: ".+/v[0-1](\\.[0-9]+)*/?$" };
  const members = (...required: string[]) =>
    ["a", "b"].map((name) => object({ [name]: { type: "string" } }, ...required.filter((each) => each === name)));
  const [overlapping, rarely] = [{ oneOf: members() }, { oneOf: members("a", "b") }];
  const paths = {
    "/text": answer({ "text/plain": person }),
    "/both": answer({ "text/plain": person, "application/json": person, "text/json": person }),
    "/sound": answer({ "audio/*": {} }),
    "/either": answer({ "application/json": { schema: object({ rarely }) } }),
    "/overlapping": answer({ "application/json": { schema: object({ always: overlapping }, "always") } }),
    "/absent": answer({ "application/json": { schema: object({ never: { oneOf: members() } }) } }),
    "/links": answer({ "application/json": { schema: { type: "array", minItems: 20, items: link } } }),
    "/counts": answer({ "application/json": { schema: counts } }),
  };
  const { generated, operations } = await roundTrip(opened({ paths }));
  // No value of either member fits that `oneOf`, so the import lists it where an answer needs one.
  expect(operations.filter(({ isWhole }) => !isWhole)).toMatchObject([
    { name: expect.stringContaining("/overlapping") },
  ]);
  const { call } = await mockOf(generated.design);
  for (const path of ["/text", "/both"]) {
    const response = await call(path, { accept: "text/plain" });
    expect([response.status, response.headers.get("content-type")]).toEqual([
      200,
      expect.stringMatching(/^text\/plain/),
    ]);
    expect(await response.json()).toEqual({ name: expect.any(String) });
  }
  expect((await call("/sound")).headers.get("content-type")).toBe("audio/example");
  expect(await (await call("/either")).json()).toEqual({ rarely: { a: expect.any(String) } });
  expect(await (await call("/overlapping")).json()).toEqual({ always: { a: expect.any(String) } });
  expect(await (await call("/absent")).json()).toEqual({});
  expect(((await (await call("/links")).json()) as string[]).filter((text) => !isUri(text))).toEqual([]);
  expect(((await (await call("/counts")).json()) as number[]).filter((count) => !Number.isInteger(count))).toEqual([]);
});
