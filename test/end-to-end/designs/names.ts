// Names that mean something to JavaScript, to TypeScript or to the generated code itself.
import { api, apiKey, bytes, byteStream, error, interceptor, method, service, views } from "goats/dsl";
import * as z from "zod";

export const fieldNames = `ctx request v class content-type 2fa input output check key value fields payload index before
  constructor toString hasOwnProperty then new default 红 $`.split(/\s+/);
export const methodNames = `delete new constructor toString hasOwnProperty catch default url all method options service
  endpoints 2fa 红`.split(/\s+/);
export const serviceNames = "default server client index types then constructor services 404 酒".split(" ");
export const typeNames =
  `Date Error Promise Record Response Context Array Object String Number Boolean Function Symbol Set
  RegExp BigInt Uint8Array File Blob ReadableStream AsyncIterable Pick Omit Partial Check Key Values Shape Binding Server
  ServerOptions ClientOptions ClientMethod CallPromise Credential Call R Endpoints SecuredContext ServiceError Uuid 404
  globalThis undefined`.split(/\s+/);
export const enumValues = ["红", "a b", "", "it's", '"', "\\", '"\'"', "__proto__"] as const;

const each = <T>(names: readonly string[], make: (name: string, index: number) => T) =>
  Object.fromEntries(names.map((name, index) => [name, make(name, index)]));

const Fields = z.object(each(fieldNames, () => z.string().optional()));
const required = each(fieldNames, () => z.string());

// Each uses every global that generated code needs, in the files where the types' names could hide them.
const globals = {
  at: z.date().default(new Date(0)),
  big: z.bigint().min(1n).default(1n),
  data: bytes().optional(),
  id: z.uuid().optional(),
  count: z.int().optional(),
  word: z
    .string()
    .regex(/^\p{L}+$/u)
    .optional(),
  strict: z.strictObject({}).optional(),
  map: z.record(z.string(), z.array(z.date())).optional(),
};
const named = each(typeNames, (id, index) => z.object(index < 2 ? globals : { at: globals.at }).meta({ id }));
const Choice = z.enum(enumValues).meta({ id: "Choice" });

const key = apiKey("constructor", { header: "X-Key", principal: { since: z.date(), who: named["Context"]! } });
const around = interceptor("new", { readPayload: { Promise: named["Promise"]! }, readResult: { R: named["R"]! } });
const errors = [
  error("404", { status: 404, meta: { at: z.date(), error: named["Error"]! } }),
  error("error", { status: 409, body: named["Date"]! }),
  error("type", { status: 422, meta: { data: bytes() } }),
];

const shadows = service("shadows", {
  errors,
  methods: {
    echo: method({
      payload: named,
      result: named,
      security: [key],
      interceptors: [around],
      clientInterceptors: [around],
      http: "POST /shadows",
    }),
    watch: method({ streamingResult: named["AsyncIterable"]!, http: "GET /shadows/events" }),
    put: method({
      payload: { data: byteStream(), at: z.date() },
      result: z.file(),
      http: { route: "PUT /shadows/{at}", body: "data" },
    }),
    upload: method({ payload: { file: z.file(), about: named["File"]!, blob: named["Blob"]! }, http: "POST /upload" }),
    view: method({
      result: views({ default: named["Record"]!, "a-b": named["Pick"]!, aB: named["Omit"]! }),
      http: "GET /view",
    }),
  },
});

const fields = service("fields", {
  methods: {
    body: method({ payload: Fields, result: Fields, http: "POST /fields" }),
    query: method({ payload: Fields, result: Fields, http: "GET /fields" }),
    placed: method({
      payload: { valueOf: z.array(z.int()).default([1]), toString: z.enum(["a"]), constructor: z.date().optional() },
      result: views({ default: { toString: z.string() }, constructor: { valueOf: z.int() }, valueOf: z.int() }),
      http: {
        route: "GET /placed",
        headers: ["toString"],
        response: { cookies: { toString: { sameSite: "strict" as const } } },
      },
    }),
    required: method({ payload: required, result: required, http: "PUT /fields/{class}/{2fa}/{content-type}" }),
    choose: method({
      payload: { body: Choice, query: Choice },
      result: { body: Choice, query: Choice },
      http: { route: "POST /choices", query: ["query"] },
    }),
  },
});

const numbered = (path: string) => method({ payload: { n: z.int() }, result: { n: z.int() }, http: `GET ${path}` });

export default api("names", {
  services: [
    shadows,
    fields,
    service("words", { methods: each(methodNames, (_, index) => numbered(`/methods/${index}`)) }),
    ...serviceNames.map((name, index) => service(name, { methods: { get: numbered(`/services/${index}`) } })),
  ],
});
