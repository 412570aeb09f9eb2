import * as z from "zod";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { api, error, method, service, views } from "../../../dsl/index.js";
import { withMethod, type Mistake } from "./designs.js";

const id = z.string();
const carried = (options: object, grpc: unknown = true) => withMethod({ http: undefined, ...options }, { grpc });
const sending = (payload: unknown) => carried({ payload });
const styled = (style?: string) => carried({ payload: { a: z.int() } }, { package: "s", name: "S", style });
const lockOf = (design: unknown) => resolve(design).api!.protobuf!.lock;
const pinned = (proto: unknown) => id.meta({ proto });
const named = (name: string, shape: z.ZodRawShape) => z.object(shape).meta({ id: name });
const changed = (code: string, before: unknown, after: unknown, text: string): Mistake => [
  code,
  sending(after),
  text,
  lockOf(sending(before)),
];
const damaged = (change: (lock: string) => string, text: string): Mistake => [
  "invalid-lock",
  sending({ a: id }),
  text,
  change(lockOf(sending({ a: id, b: id }))),
];

const Point = named("Point", { x: id, y: id });
const pets = [z.object({ kind: z.literal("cat") }), z.object({ kind: z.literal("dog") })] as const;
const same = (name: string) => service(name, { grpc: { name: "Same" }, methods: { [name]: method({}) } });

export const grpcMistakes: Mistake[] = [
  ["not-carried", carried({ payload: { photo: z.file() } }), "gRPC cannot carry the file"],
  ["not-carried", carried({ payload: { id }, http: { route: "GET /", cookies: ["id"] } }), "grpc: false"],
  ["invalid-option", withMethod({}, {}, { grpc: { package: "a-b" } }), "a protobuf package"],
  ["unknown-option", withMethod({}, {}, { grpc: { options: { go_pakage: "x" } } }), 'Did you mean "go_package"'],
  [
    "invalid-option",
    withMethod({ errors: [error("gone", { grpc: "NOTFOUND" as never })] }),
    'Did you mean "NOT_FOUND"',
  ],
  ["invalid-option", sending({ id: pinned({ field: 19_500 }) }), "not from 19000 to 19999"],
  ["invalid-option", sending({ id: pinned({ type: "sint32" }) }), 'can carry this one: "string"'],
  ["unknown-option", sending({ id: pinned({ number: 3 }) }), "field, type, name"],
  ["name-clash", api("test", { services: [same("a"), same("b")] }), 'protobuf name "Same"'],
  ["name-clash", sending({ a: z.object({}).meta({ proto: { name: "SService" } }) }), "Pin another name"],
  [
    "conflicting-options",
    carried({ result: views({ default: { id }, tiny: { id: z.int() } }) }, { style: "goa" }),
    "one message for all views",
  ],
  ["proto-number-clash", sending({ a: pinned({ field: 1 }), b: pinned({ field: 1 }) }), '"b" is pinned to 1'],
  changed("proto-number-clash", { a: id }, { a: id, b: pinned({ field: 1 }) }, 'the number of "a"'),
  changed("proto-type-changed", { a: z.int32() }, { a: z.int() }, '.meta({ proto: { type: "int32" } })'),
  changed("proto-type-changed", { a: id }, { a: z.array(id) }, "from string to repeated string"),
  changed("proto-type-changed", { a: z.array(id) }, { a: z.array(id).optional() }, ".meta({ proto: { field: 2 } })"),
  changed("proto-type-changed", z.int(), id, "Add a new field or method beside the old one. If nobody"),
  changed("proto-type-changed", { a: id.nullish() }, { a: z.int().nullish() }, "type of the value in Nullable"),
  changed("proto-type-changed", { a: { id } }, { a: z.tuple([id]) }, "(an object) to a tuple"),
  changed("proto-type-changed", { a: z.int() }, { b: pinned({ field: 1 }) }, "from int64 to string"),
  changed("proto-type-changed", { a: z.union([id, z.int32()]) }, { a: z.union([id, z.int()]) }, "from int32 to int64"),
  changed(
    "proto-message-changed",
    { a: z.discriminatedUnion("kind", pets) },
    { a: z.union(pets) },
    "none but new ones",
  ),
  changed("proto-message-changed", { a: id }, id, "from an object to a wrapper message"),
  ["proto-message-changed", carried({ streamingResult: { id } }), "to a stream", lockOf(carried({ result: { id } }))],
  ["proto-message-changed", styled(), "MRequest would change from Goa's style to the usual", lockOf(styled("goa"))],
  ["proto-message-changed", styled("goa"), "SMRequest would change from the usual style to Goa's", lockOf(styled())],
  changed(
    "proto-numberings-meet",
    { a: Point, b: { y: id, x: id } },
    { a: Point, b: Point },
    "different field numbers",
  ),
  changed("proto-message-split", { a: Point, b: Point }, { a: Point, b: named("Spot", { x: id }) }, 'name: "Spot"'),
  damaged((lock) => lock.replace('"number": 2', '"number": 1'), 'the number 1 to both "a" and "b"'),
  damaged((lock) => lock.replace(/,(\s+\{ "number": )2/, (_, start) => `${start}1`), "Delete the line"),
  damaged((lock) => lock.replace('"name": "b"', '"name": "a"'), '"a" both the numbers 1 and 2'),
  damaged((lock) => `<<<<<<< HEAD\n${lock}`, "has a merge conflict"),
  damaged((lock) => lock.replace('"version": 1', '"version": 2'), "Upgrade goats"),
  damaged((lock) => lock.replace('"number": 2', '"number": 0'), "damaged entry for test.v1.SServiceMRequest"),
  damaged(() => "", "is not JSON"),
];
