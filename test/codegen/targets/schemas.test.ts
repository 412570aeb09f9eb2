import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { isListedRefusal } from "../../properties/differences.js";
import { build, generateInto } from "../../support/build.js";
import { compile } from "../../support/compile.js";
import { bare, designs, designSource, methodSource, mixedValues, runs, schemaOf } from "../../support/random/index.js";
import { sdkFiles } from "../../support/sdk.js";
import { bundle } from "../../system/support/bundle.js";

const emit = { schemas: true, cli: false };
const gen = await build(
  `
import { api, bytes, method, service } from "goats/dsl";
import * as z from "zod";

const Signup = z.object({
  name: z.string().trim().min(1, "Tell us your name").max(100).refine((name) => name !== "root", "taken by a closure"),
  email: z.email(),
  age: z.int().min(18).optional(),
  plan: z.enum(["free", "pro"]).default("free"),
  tags: z.array(z.string().max(20)).max(10).default([]),
  terms: z.boolean(),
}).meta({ id: "Signup" });
const Window = z.object({ from: z.date() }).meta({ id: "Window" });
const Event = z.object({
  at: z.date(),
  serial: z.bigint(),
  digest: bytes().optional(),
  window: Window.default({ from: new Date(0) }),
}).meta({ id: "Event" });
const Network = z.object({ address: z.ipv6(), card: z.creditCard(), site: z.url(), token: z.jwt() }).meta({ id: "Network" });

const Order = z.object({
  count: z.coerce.number().min(1),
  code: z.preprocess((code) => String(code).replaceAll(" ", ""), z.string().length(4)),
  slug: z.string().max(5).overwrite((slug) => slug.replaceAll(" ", "-")).regex(/^\\S+$/),
  words: z.string().min(1).transform((text) => text.split(",")).pipe(z.array(z.string())),
  size: z.string().default("2").transform(Number).pipe(z.number()),
}).meta({ id: "Order" });

const users = service("users", {
  params: { org: z.string().min(2), region: z.string().default("eu") },
  http: { path: "/{org}" },
  methods: { add: method({ payload: Signup, http: "POST /" }), order: method({ payload: Order, http: "POST /order" }) },
});
const admin = service("admin", {
  audience: "admin",
  security: "none",
  methods: { upload: method({ payload: { photo: z.file().max(3) }, http: "POST /admin/photo" }) },
});
export default api("club", { services: [users, admin], types: [Event, Network] });
`,
  { emit },
);
const { SignupSchema, OrderSchema, EventSchema, UsersAddPayloadSchema, AdminUploadPayloadSchema } =
  await gen.load("schemas.ts");
const validate = (schema, value: unknown) => schema["~standard"].validate(value);
const ada = { name: "Ada", email: "ada@example.com", terms: true };

test("a schema gives the value that the server would, and runs no closure", () => {
  const value = { ...ada, name: "root", plan: "free", tags: [] };
  expect(validate(SignupSchema, { ...ada, name: " root ", other: 1 })).toEqual({ value });
});

test("each issue has its path, and the design's message or a sentence", () => {
  expect(validate(SignupSchema, { name: " ", email: "ada", age: NaN, tags: ["a", 5] }).issues).toEqual([
    { path: ["name"], message: "Tell us your name" },
    { path: ["email"], message: "Must be an email address" },
    { path: ["age"], message: "Must be an integer" },
    { path: ["tags", 1], message: "Must be a string" },
    { path: ["terms"], message: "Required" },
  ]);
  expect(validate(SignupSchema, { ...ada, tags: Array(5000).fill(0) }).issues).toHaveLength(1000);
});

test("a payload's schema leaves shared params to the client, and checks one that is given", () => {
  expect(validate(UsersAddPayloadSchema, ada).value).toEqual({ ...ada, plan: "free", tags: [] });
  expect(validate(UsersAddPayloadSchema, { ...ada, org: "x" }).issues).toMatchObject([{ path: ["org"] }]);
});

test("a schema coerces, and leaves to the server what it transforms and then checks", () => {
  const order = { count: "3", code: "12 34", slug: "a b", words: "x,y" };
  expect(validate(OrderSchema, order)).toEqual({ value: { ...order, count: 3, size: "2" } });
  const { issues } = validate(OrderSchema, { count: "0", code: 1, slug: "too long", words: "" });
  expect(issues.map(({ path }) => path.join())).toEqual(["count", "code", "slug", "words"]);
});

describe("a type that no method uses", () => {
  const event = { at: new Date(5), serial: 2n ** 70n, digest: Uint8Array.of(255, 1), window: { from: new Date(0) } };
  const wire = { at: "1970-01-01T00:00:00.005Z", serial: String(2n ** 70n), digest: "/wE=" };

  test("is encoded and decoded", () => {
    const whole = { ...wire, window: { from: "1970-01-01T00:00:00.000Z" } };
    expect(EventSchema.encode({ ...event, digest: Buffer.from(event.digest), secret: 1 })).toEqual(whole);
    expect(EventSchema.decode(wire)).toEqual(event);
  });

  test("is validated as decoded values, and neither direction lets a bad one by", () => {
    expect(validate(EventSchema, event)).toEqual({ value: event });
    expect(validate(EventSchema, wire).issues.map(({ path }) => path)).toEqual([["at"], ["serial"], ["digest"]]);
    expect(() => EventSchema.encode({ ...event, at: new Date(NaN) })).toThrow(/^at: Must be a date$/);
    const issues = [{ path: ["window", "from"], message: "Required" }];
    expect(() => EventSchema.decode({ ...wire, window: {} })).toThrow(expect.objectContaining({ issues }));
  });

  test("is in an SDK, which has no schema of another audience", async () => {
    const schemas = (await sdkFiles(gen.design, { emit }))["src/gen/schemas.ts"];
    expect(schemas).toContain("SignupSchema");
    expect(schemas).not.toMatch(/EventSchema|Network/);
    expect(schemas).not.toContain("Admin");
  });
});

test("a file is checked, and is no JSON", () => {
  const photo = (text: string) => ({ photo: new File([text], "a.txt") });
  expect(validate(AdminUploadPayloadSchema, photo("four")).issues).toMatchObject([{ path: ["photo"] }]);
  expect(() => AdminUploadPayloadSchema.encode(photo("ok"))).toThrow("photo cannot be JSON");
});

test("a form's schema is under 2 KB gzipped, and no schema brings Zod or the design", async () => {
  const form = await bundle('export { SignupSchema } from "./schemas.js";', gen.dir, { minify: true });
  expect(gzipSync(form).length).toBeLessThan(2000);
  // Unminified, a bundle names each of its files.
  const all = await bundle('export * from "./schemas.js";', gen.dir);
  expect(all).toContain("schema-validators.ts");
  expect(all).not.toMatch(/node_modules|design\.ts|taken by a closure/);
});

describe("on random designs", async () => {
  const plans = fc.sample(designs({ methods: 40 }), runs(1));
  const built = await Promise.all(plans.map((plan) => generateInto(designSource(plan), { emit })));

  test("decode gives Zod's verdict and value, which validate accepts and encode brings back", async () => {
    const faults: string[] = [];
    let roundTrips = 0;
    const verdicts = new Set<boolean>();
    for (const [index, plan] of plans.entries()) {
      const schemas = await import(join(built[index]!.dir, "schemas.ts"));
      const { methods } = resolve(built[index]!.design).api!.services[0]!;
      for (const method of plan.methods.filter(({ payload }) => payload.places.length === 0)) {
        const schema = schemas[`${methods.find(({ name }) => name === method.name)!.typeName}PayloadSchema`];
        const values = fc.sample(mixedValues(method.payload.type, plan), { seed: runs(1).seed, numRuns: 40 });
        for (const json of values.filter((value) => value !== undefined)) {
          const zod = schemaOf(method.payload.type, plan, true).safeParse(bare(json));
          const fault = (text: string) => faults.push(`${text}: ${JSON.stringify(json)}\n${methodSource(method)}`);
          verdicts.add(zod.success);
          let value;
          try {
            value = schema.decode(json);
          } catch (error) {
            const said = String(error).replace(": Is", " is");
            if (zod.success && !isListedRefusal(said, { method, plan })) fault(said);
            continue;
          }
          if (!zod.success || !isDeepStrictEqual(bare(value), bare(zod.data))) fault("not Zod's value");
          // Zod does not check a default, so a filled one may be refused.
          else if (!validate(schema, value).issues) {
            const again = schema.decode(JSON.parse(JSON.stringify(schema.encode(value))));
            if (!isDeepStrictEqual(again, validate(schema, value).value)) fault("changed by a round trip");
            roundTrips++;
          }
        }
      }
    }
    expect(faults.slice(0, 5)).toEqual([]);
    expect(verdicts.size).toBe(2);
    expect(roundTrips).toBeGreaterThan(100);
  });

  test("they compile, as Standard Schemas of the design's types", async () => {
    const source = `
      import type { StandardSchemaV1 } from "@standard-schema/spec";
      import type { Event, Signup, SignupInput } from "./index.js";
      import { EventSchema, SignupSchema, UsersOrderPayloadSchema } from "./schemas.js";
      export const standard: StandardSchemaV1<SignupInput, Signup> = SignupSchema;
      export const plan: StandardSchemaV1.InferOutput<typeof SignupSchema>["plan"] = "pro";
      export const event: Event = EventSchema.decode(EventSchema.encode({ at: new Date(), serial: 1n }));
      export const words: string = UsersOrderPayloadSchema.decode({}).words;
      // @ts-expect-error
      EventSchema.encode({ at: "now", serial: 1n });`;
    await writeFile(join(gen.dir, "use.ts"), source);
    expect(await compile([gen.dir, ...built.map(({ dir }) => dir)])).toEqual([]);
  });
});
