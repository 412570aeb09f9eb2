import { randomUUID } from "node:crypto";
import * as z from "zod";
import * as mini from "zod/mini";
import { bytes, byteStream, error, minProperties, uniqueItems, views } from "../../../dsl/index.js";
import { withField, withMethod, type Mistake } from "./designs.js";

const endless = (): z.ZodType => z.object({ left: z.lazy(endless), right: z.lazy(endless) });
const Circular: z.ZodType = z.lazy(() => z.union([z.string(), Circular])).meta({ id: "Circular" });
const thrower = z.lazy(() => {
  throw new Error("not yet");
});
const old = <T extends mini.ZodMiniType>(schema: T): T => {
  Object.assign(schema._zod, { version: { major: 4, minor: 1, patch: 12 } });
  return schema;
};
const length = z.string().transform((text) => text.length);
const same = { decode: (value) => value, encode: (value) => value };
const a = z.object({ a: z.string() });

export const typeMistakes: Mistake[] = [
  ["not-a-schema", withField(z.string), "z.string(), not z.string"],
  ["not-a-schema", withField([z.string()]), "z.array(Item)"],
  ["not-a-schema", withField(undefined), "This is undefined"],
  ["not-a-schema", withMethod({ result: null }), "This is null"],
  ["unreadable-schema", withField(thrower), "not yet"],
  ["unreadable-schema", withField(endless()), "nests without end"],
  ["unreadable-schema", withField({ a: z.int().refine(Boolean), b: endless() }), "nests without end"],
  ["unsupported-type", withField(z.string().transform(async (text) => text)), "Make it synchronous"],
  ["unsupported-type", withField(z.transform(String)), "z.unknown().transform"],
  ["unsupported-type", withField(z.record(length.pipe(z.int()), z.int())), "record's key"],
  ["unsupported-type", withMethod({ result: z.codec(length, z.int(), same) }), "cannot run a transform backwards"],
  ["one-way-result", withMethod({ result: { size: length } }), ".pipe(z.number())"],
  ["one-way-result", withMethod({ errors: [error("e", { meta: { size: length } })] }), "z.codec("],
  ["unknown-output", withField(length), "type: { name"],
  ["unknown-output", withField(z.codec(z.any(), z.set(z.int()), same)), "as unknown"],
  ["invalid-output-type", withField(length.meta({ type: { name: "A; evil()" } })), "leave out from"],
  ["ignored-extension", withField(z.string().meta({ "x-goats-type": "date" })), "x-goats-"],
  ["invalid-intersection", withField(a.and(z.object({ a: z.string().catch("") }))), 'the field "a"'],
  ["unsupported-type", withField(z.map(z.string(), z.string())), "z.record"],
  ["unsupported-type", withField(z.set(z.string())), "z.array"],
  ["unsupported-type", withField(z.instanceof(URL)), "z.instanceof()"],
  ["unsupported-type", withField(z.symbol()), "z.symbol()"],
  ["ambiguous-union", withField(z.xor([z.string(), z.date()])), "tag"],
  ["unsupported-check", withField(z.tuple([z.int()]).check(uniqueItems())), "uniqueItems on this tuple"],
  ["unsupported-check", withField(z.strictObject({}).check(minProperties(-1))), "minProperties on this object"],
  ["unsupported-check", withField(z.object({}).check(minProperties(1))), "z.strictObject()"],
  ["unsupported-check", withField(z.strictObject({ a: z.int().default(1) }).check(minProperties(1))), "fills absent"],
  ["invalid-intersection", withField(z.looseObject({}).check(minProperties(1)).and(z.object({}))), "counts its keys"],
  ["unsupported-type", withField(z.literal(1n)), "literal"],
  ["unsupported-type", withMethod({ result: z.void() }), "Leave the payload or result out"],
  ["unsupported-type", withMethod({ payload: { id: z.set(z.int()) }, http: "GET /{id}" }), "z.set()"],
  ["unsupported-check", withField(z.string().refine(async () => true)), "Make it synchronous"],
  ["unsupported-check", withField(z.number().multipleOf(0)), "multiple_of"],
  ["misplaced-optional", withField(z.array(z.string().optional())), ".nullable()"],
  ["misplaced-optional", withField(z.record(z.string(), z.int().optional())), ".optional()"],
  ["misplaced-optional", withField(z.tuple([z.int().default(1)])), ".default()"],
  ["misplaced-optional", withField(z.tuple([z.int().optional(), z.int()])), ".optional()"],
  ["misplaced-optional", withMethod({ result: a.optional() }), "only an object's field"],
  ["misplaced-views", withMethod({ result: z.array(views({ default: a }) as never) }), "views({ default: z.array("],
  ["misplaced-views", withMethod({ payload: views({ default: a }) }), "whole result"],
  ["misplaced-binary", withField({ inner: z.file() }), "use bytes()"],
  ["misplaced-binary", withMethod({ result: z.array(z.file()) }), "whole body"],
  ["misplaced-binary", withMethod({ streamingResult: { data: byteStream() } }), "cannot travel here"],
  ["misplaced-binary", withMethod({ errors: [error("e", { body: z.file() })] }), "cannot travel here"],
  ["unstable-default", withField(z.date().default(() => new Date())), "fill it in the service"],
  ["unstable-default", withField(z.date().default(new Date())), "clock"],
  ["unstable-default", withField(z.int().default(Date.now)), "clock"],
  ["unstable-default", withField(z.int().default(() => new Date().getFullYear())), "clock"],
  ["unstable-default", withField(z.uuid().default(randomUUID)), "chance"],
  ["invalid-default", withField(z.int().default("1" as never)), "of the field's type"],
  ["invalid-default", withField(z.int().default(1.5)), "of the field's type"],
  ["invalid-default", withField(z.enum(["a"]).default("b" as never)), "of the field's type"],
  ["invalid-default", withField(z.unknown().default(NaN)), "no form in JSON"],
  ["invalid-example", withField(z.string().meta({ examples: "a" })), "examples: [value]"],
  ["ambiguous-union", withField(z.union([z.date(), z.string()])), "z.discriminatedUnion"],
  ["ambiguous-union", withField(z.union([z.bigint(), z.number()])), "look alike"],
  [
    "ambiguous-union",
    withField(z.union([z.object({ at: z.array(bytes()) }), z.object({ at: z.array(z.string()) })])),
    "look alike",
  ],
  ["circular-type", withField(Circular), "The type Circular"],
  ["invalid-intersection", withField(a.and(z.union([a, z.object({})]))), "not an object"],
  ["invalid-intersection", withField(a.and(z.object({}).catchall(z.string()))), "typed catchall"],
  ["invalid-intersection", withField(a.and(z.object({ a: z.int() }))), 'the field "a"'],
  ["default-fails-checks", withField(z.email().default("")), "could not send it"],
  ["old-zod", withField(old(mini.array(old(mini.string())))), "Upgrade zod"],
  ["dynamic-message", withField(z.string({ error: (issue) => `not ${String(issue.input)}` })), "as a string"],
];
