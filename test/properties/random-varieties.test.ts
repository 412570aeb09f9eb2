// Random methods with several routes, views, streams and files, called over loopback by the generated client.
import fc from "fast-check";
import { noopLogger } from "goats/log";
import { serve } from "goats/node";
import { afterAll, describe, expect, test } from "vitest";
import { mockOf } from "../cli/mock/mock-of.js";
import { documentOf, roundTrip } from "../codegen/import/round-trip.js";
import { build } from "../support/build.js";
import { compile } from "../support/compile.js";
import { examplesIn, schemaJudge } from "../support/json-schema.js";
import {
  bare,
  designs,
  designSource,
  Dice,
  goodValue,
  methodSource,
  runs,
  schemaOf,
  toWire,
} from "../support/random/index.js";
import type { DesignPlan, MethodPlan, TypePlan } from "../support/random/index.js";
import { redoclyProblems } from "../support/redocly.js";
import { hasOpenUnion } from "./differences.js";

const plans = fc.sample(designs({ methods: 18, varieties: true }), runs(2));
const apis = await Promise.all(plans.map(async (plan) => ({ plan, gen: await build(designSource(plan)) })));

test("the output compiles under the strictest flags", async () => {
  expect(await compile(apis.map(({ gen }) => gen.dir))).toEqual([]);
});

test("Redocly accepts the documents, and their examples are valid", async () => {
  expect((await redoclyProblems(apis.map(({ gen }) => JSON.stringify(gen.openapi)))).flat()).toEqual([]);
  for (const { gen } of apis) {
    const judge = schemaJudge(gen.openapi);
    expect(examplesIn(gen.openapi).flatMap(({ path, value }) => judge(path, value) || [])).toEqual([]);
  }
});

/** The design with each method's routes moved round by `turns`, so that its client takes another of them. */
function rotated(plan: DesignPlan, turns: number): DesignPlan {
  const methods = plan.methods.map((method) => {
    if (method.variety?.kind !== "routes") return method;
    const routes = [`${method.verb} ${method.path}`, ...method.variety.others];
    const [first, ...others] = routes.map((_, at) => routes[(at + turns) % routes.length]);
    const [verb, path] = first.split(" ");
    return { ...method, verb, path, variety: { kind: "routes", others } };
  });
  return { ...plan, methods: methods.filter(({ variety }) => variety.kind === "routes") };
}

async function* streamOf(messages: unknown[]) {
  yield* messages;
}

async function listOf(messages: AsyncIterable<unknown>) {
  const list: unknown[] = [];
  for await (const message of messages) list.push(message);
  return list;
}

const contentOf = async (data: Blob | ReadableStream) => ({
  name: (data as File).name,
  bytes: Buffer.from(await new Response(data).arrayBuffer()).toString("hex"),
});

describe.each(apis)("random design %#", async ({ plan, gen }) => {
  /** Each call sets what the service does, and reads the payload that it got. */
  const service: { act?: (...args: unknown[]) => unknown; payload?: unknown; route?: string } = {};
  const implementation = (payload: unknown, ...rest: unknown[]) => service.act((service.payload = payload), ...rest);
  const server = gen.createServer({
    services: { [plan.service]: Object.fromEntries(plan.methods.map(({ name }) => [name, implementation])) },
    log: noopLogger,
  });
  const [running, mock] = await Promise.all(
    [server, (await mockOf(gen.design)).server].map((each) => serve(each, { port: 0, host: "127.0.0.1", signals: [] })),
  );
  afterAll(() => Promise.all([running.close(), mock.close()]));
  const clientOf = ({ createClient }, { url }, options = {}) =>
    createClient({ url, retries: 0, ...options })[plan.service];
  const client = clientOf(gen, running);

  const dice = new Dice(runs(1).seed);
  const valuesOf = (type: TypePlan) =>
    dice.list(3, 3, () => goodValue({ type, places: [] }, plan, dice)).filter((value) => value !== undefined);

  /** What Zod makes of a value that was sent, with its defaults and rewrites. */
  const parsed = (type: TypePlan, value: unknown) => schemaOf(type, plan, true).parse(bare(toWire(value)));

  /** A value that is sent as Zod gave it comes out the same, unless a union has several members that take it. */
  function expectSame(method: MethodPlan, type: TypePlan, got: unknown, sent: unknown) {
    const isOpen = hasOpenUnion({ method: { ...method, payload: { type, places: [] } }, plan });
    if (!isOpen) expect(bare(got)).toEqual(bare(sent));
  }

  /** Runs `call` with a few good payloads for each method of the kinds, and checks the payload that the service got. */
  async function forEachCall(kinds: string[], call: (method: MethodPlan, payload: object) => Promise<void>) {
    const called = new Set<string>();
    for (const method of plan.methods.filter(({ variety }) => kinds.includes(variety.kind))) {
      for (const payload of dice.list(4, 4, () => goodValue(method.payload, plan, dice, method.result.places))) {
        if (payload === undefined) continue;
        service.payload = undefined;
        await call(method, payload).catch((error) => {
          error.message += `\n${methodSource(method)}\n${designSource({ ...plan, methods: [] })}`;
          throw error;
        });
        const { data: _data, ...fields } = service.payload;
        expect(bare(fields), methodSource(method)).toEqual(bare(parsed(method.payload.type, payload)));
        called.add(method.variety.kind);
      }
    }
    expect([...called].sort()).toEqual(kinds.toSorted());
  }

  test("every route of a method gives the service the same payload", async () => {
    const paths = new Set<string>();
    const recording = (url, init) => (
      paths.add(/\/\/[^/]+((\/other\d)?\/m\d+)/.exec(url.url ?? url)[1]),
      fetch(url, init)
    );
    for (const turns of [0, 1, 2]) {
      const turned = clientOf(await build(designSource(rotated(plan, turns))), running, { fetch: recording });
      service.act = (payload) => payload;
      await forEachCall(["routes"], async (method, payload) => {
        expectSame(method, method.result.type, await turned[method.name](payload), service.payload);
      });
    }
    const counts = plan.methods.map(({ variety }) => (variety.kind === "routes" ? variety.others.length + 1 : 0));
    expect(paths.size).toBe(counts.reduce((sum, count) => sum + count));
  });

  test("the client gets the view that the service picks", async () => {
    await forEachCall(["views"], async (method, payload) => {
      for (const [view, type] of method.variety.views) {
        for (const value of valuesOf(type).map((each) => parsed(type, each))) {
          service.act = () => ({ view, value });
          const result = await client[method.name](payload);
          expect(result.view).toBe(view);
          expectSame(method, type, result.value, value);
        }
      }
    });
  });

  test("a stream's messages arrive whole and in order, both ways", async () => {
    await forEachCall(["sse", "websocket", "duplex", "collect"], async (method, payload) => {
      const { kind, message } = method.variety;
      const sent = valuesOf(message);
      const expected = sent.map((each) => parsed(message, each));
      const isIncoming = kind === "duplex" || kind === "collect";
      service.act = (_, incoming) =>
        kind === "collect" ? listOf(incoming) : isIncoming ? incoming : streamOf(expected);
      const call = isIncoming ? client[method.name](payload, streamOf(sent)) : client[method.name](payload);
      const got = await (kind === "collect" ? call : listOf(call));
      expect(got).toHaveLength(sent.length);
      expectSame(method, message, got, expected);
    });
  });

  test("files go up and come down with their names, their bytes and the fields beside them", async () => {
    await forEachCall(["multipart", "file", "byteStream"], async (method, payload) => {
      const { kind } = method.variety;
      const files = dice.list(1, kind === "multipart" ? 3 : 1, () => {
        const bytes = dice.from(fc.uint8Array({ maxLength: 64 }));
        return new File(
          [bytes, dice.pick(["", "\r\n--", "\r\n"])],
          dice.pick(["a.txt", "红 é.bin", "it's; 100%.tar.gz"]),
        );
      });
      const sent = await Promise.all(files.map((file) => contentOf(kind === "byteStream" ? file.stream() : file)));
      let received: unknown;
      service.act = async ({ data, ...fields }) => {
        received = await Promise.all([data].flat().map(contentOf));
        return { ...fields, data: kind === "byteStream" ? files[0].stream() : files[0] };
      };
      const { data, ...headers } = await client[method.name]({
        ...payload,
        data: kind === "multipart" ? files : files[0],
      });
      expect([received, await contentOf(data)]).toEqual([sent, sent[0]]);
      const names = method.result.places.map(([name]) => name).filter((name) => Object.hasOwn(service.payload, name));
      expect(bare(headers)).toEqual(Object.fromEntries(names.map((name) => [name, bare(service.payload[name])])));
    });
  });

  test("the mock's views and messages pass the design's own Zod schemas", async () => {
    const mocked = clientOf(gen, mock);
    const answers: [TypePlan, unknown][] = [];
    for (const { name, variety, payload: message } of plan.methods) {
      const payload = goodValue(message, plan, dice);
      if (payload === undefined) continue;
      for (const [view, type] of variety.views ?? [])
        answers.push([type, (await mocked[name](payload, { headers: { "goats-mock-view": view } })).value]);
      if (variety.kind === "sse" || variety.kind === "websocket")
        for await (const each of mocked[name](payload)) answers.push([variety.message, each]);
    }
    expect(answers.flatMap(([type, value]) => schemaOf(type, plan).safeParse(bare(value)).error ?? [])).toEqual([]);
    expect(answers.length).toBeGreaterThan(8);
  });

  test("its document imports, and differs only as the import lists", async () => {
    expect((await roundTrip(documentOf(gen))).unlisted).toEqual([]);
  });
});
