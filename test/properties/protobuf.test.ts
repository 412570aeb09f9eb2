import { join } from "node:path";
import { fromBinary, toBinary, toJson } from "@bufbuild/protobuf";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { grpcPath, type Api } from "../../codegen/model/api.js";
import type { ProtoField, ProtoPackage } from "../../codegen/model/protobuf.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { protoFiles } from "../../codegen/transports/grpc/files.js";
import { printProto } from "../../codegen/transports/grpc/proto-text.js";
import { buf, compiled, lint } from "../codegen/transports/grpc/buf.js";
import { grpcDesign } from "../codegen/transports/grpc/random.js";
import { freshFolder, generateInto, writeFiles } from "../support/build.js";
import { compile } from "../support/compile.js";
import {
  bare,
  designs,
  Dice,
  edits,
  goodValue,
  reachedParts,
  runs,
  schemaOf,
  toWire,
} from "../support/random/index.js";
import { isPlain, mapLeaves } from "../support/random/values.js";

/** The value in protobuf's own JSON of a message, read by the rules of docs/protobuf.md. */
function valueOf(json, name: string, pack: ProtoPackage): unknown {
  const definition = pack.definitions.get(name)!;
  if (definition.kind === "enum") return definition.values.find((each) => each.name === json)!.value;
  const one = ({ type }: ProtoField, item): unknown => {
    if (type.kind === "message" || type.kind === "enum") return valueOf(item, type.name, pack);
    if (type.name === "google.protobuf.Timestamp") return new Date(item).toISOString();
    return type.kind === "scalar" && type.name.endsWith("64") && !type.isBigint ? Number(item) : item;
  };
  const read = (field: ProtoField): unknown => {
    const given = Object.hasOwn(json, field.name) ? json[field.name] : undefined;
    if (field.key) return Object.fromEntries(Object.entries(given ?? {}).map(([key, item]) => [key, one(field, item)]));
    if (field.label === "repeated") return (given ?? []).map((item) => one(field, item));
    return given !== undefined ? one(field, given) : field.absent === "null" ? null : undefined;
  };
  const parts = definition.fields
    .map((field) => ({ ...field.role, value: read(field) }))
    .filter(({ value }) => value !== undefined);
  const [first] = parts;
  if (definition.form === "tuple") return parts.flatMap(({ kind, value }) => (kind === "rest" ? value : [value]));
  if (definition.form === "object") {
    return Object.fromEntries(
      parts.flatMap((part) => (part.kind === "property" ? [[part.name, part.value]] : Object.entries(part.value!))),
    );
  }
  return first?.kind === "member" && first.implied !== undefined
    ? { [definition.tag!]: first.implied, ...first.value! }
    : first?.value;
}

/** What protobuf does not keep: half a surrogate pair, the sign of an integer zero, and a float's last digits. */
function rounded(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(rounded);
  if (isPlain(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [rounded(key), rounded(item)]));
  return typeof value === "string" ? Buffer.from(value).toString() : value === 0 ? 0 : value;
}
const asFloats = (value: unknown) => mapLeaves(value, (leaf) => (typeof leaf === "number" ? Math.fround(leaf) : leaf));

const plans = fc.sample(designs({ methods: 25 }), runs(2));

describe.each(plans.map((plan, index) => [index, plan] as const))("random design %i", async (index, plan) => {
  const { dir, design } = await generateInto(grpcDesign(plan, "random"));
  const { protobuf } = await import(join(dir, "protobuf.ts"));
  const api = resolve(design).api!;
  const pack = api.protobuf!.packages[0]!;

  test("a value survives the round trip, and protobuf-es agrees in both directions", () => {
    const { registry } = compiled(join(dir, "proto"));
    const dice = new Dice(runs(1).seed + index);
    let count = 0;
    for (const [at, { payload }] of plan.methods.entries()) {
      const path = grpcPath(api.services[0]!.methods[at]!.grpc!);
      const { request } = pack.rpcs.get(path)!;
      const [codec, schema] = [protobuf.methods[path].request, registry.getMessage(`random.v1.${request}`)!];
      const hasFloat = reachedParts(payload.type, plan).some((part) => "base" in part && part.base.includes("float32"));
      const near = hasFloat ? asFloats : (same: unknown) => same;
      const zod = schemaOf(payload.type, plan);
      for (let round = 0; round < 12; round++) {
        const value = goodValue({ ...payload, places: [] }, plan, dice);
        if (value === undefined) continue;
        const wire = toWire(zod.parse(bare(value)));
        const sent = rounded(wire);
        const bytes = codec.encode(wire);
        const theirs = fromBinary(schema, bytes);
        const seen = valueOf(toJson(schema, theirs, { useProtoFieldName: true }), request, pack);
        expect(near(rounded(seen)), path).toEqual(near(sent));
        for (const input of [bytes, toBinary(schema, theirs, { writeUnknownFields: false })]) {
          expect(near(rounded(toWire(codec.decode(input, 64)))), path).toEqual(near(sent));
        }
        count++;
      }
    }
    expect(count).toBeGreaterThan(200);
  });

  test.runIf(index === 0)("its codecs compile, in both styles", async () => {
    const goa = await generateInto(grpcDesign(plan, "random", "goa"));
    expect(await compile([join(dir, "protobuf.ts"), join(goa.dir, "protobuf.ts")])).toEqual([]);
    expect(compiled(join(goa.dir, "proto")).files.length).toBeGreaterThan(0);
  });
});

test("after random edits, generation stops, or the protos pass buf breaking and buf lint", async () => {
  const [before, after] = [await freshFolder(), await freshFolder()];
  const save = (folder: string, api: Api) =>
    writeFiles(
      folder,
      protoFiles(api, api).map((file) => ({ path: file.path, contents: printProto(file) })),
    );
  const outcomes: string[] = [];
  const dice = new Dice(runs(1).seed);
  for (const start of fc.sample(designs({ methods: 2 }), runs(8))) {
    for (let trial = 0; trial < 8; trial++) {
      const name = `case${outcomes.length}`;
      const old = resolve(grpcDesign(start, name)).api!;
      const edited = dice.list(1, 2, () => 0).reduce((plan) => dice.from(edits(plan)).design, start);
      const design = grpcDesign(edited, name);
      const { api, diagnostics } = resolve(design, old.protobuf!.lock);
      outcomes.push(diagnostics.find(({ severity }) => severity === "error")?.code ?? "generated");
      if (!api) continue;
      expect(resolve(design, api.protobuf!.lock).api?.protobuf!.lock).toBe(api.protobuf!.lock);
      await save(before, old);
      await save(after, api);
    }
  }
  expect(outcomes.filter((each) => !/^(generated|proto-)/.test(each))).toEqual([]);
  expect(outcomes).toContain("proto-type-changed");
  expect(outcomes.filter((each) => each === "generated").length).toBeGreaterThan(outcomes.length / 2);
  const config = '{"version":"v2","breaking":{"use":["WIRE"]}}';
  expect(buf(after, "breaking", "--against", before, "--config", config)).toBe("");
  expect(lint(after)).toBe("");
});
