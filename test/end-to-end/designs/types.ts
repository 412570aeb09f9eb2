// Every type and check, in every encoding, inside interceptors of every kind.
import { api, bytes, interceptor, method, regexp, service } from "goats/dsl";
import * as z from "zod";

const text = z.string();
const formats = [
  [z.email(), z.uuid(), z.guid(), z.url(), z.httpUrl(), z.hostname(), z.emoji(), z.e164(), z.mac(), z.hex(), z.jwt()],
  [
    z.ipv4(),
    z.ipv6(),
    z.cidrv4(),
    z.cidrv6(),
    z.base64(),
    z.base64url(),
    z.ulid(),
    z.nanoid(),
    z.hash("md5"),
    regexp(),
  ],
  [z.iso.date(), z.iso.time(), z.iso.datetime({ offset: true }), z.iso.duration(), z.templateLiteral(["a", z.int()])],
].flat();

const Shape = z
  .discriminatedUnion("kind", [
    z.object({ kind: z.literal(["circle", "dot"]), radius: z.number().positive().default(1) }),
    z.strictObject({ kind: z.literal("box"), corners: z.tuple([z.int32(), z.uint32().optional()]) }),
    z.looseObject({ kind: z.literal(7) }),
  ])
  .meta({ id: "Shape" });

const Everything = z
  .object({
    formats: z.object(Object.fromEntries(formats.map((format, index) => [`format${index}`, format]))).partial(),
    text: text.length(3).startsWith("a").endsWith("c").includes("b").lowercase(),
    numbers: z.tuple([z.float32(), z.number().gt(-1).lt(1e21).multipleOf(0.5)], z.int64().multipleOf(2n)),
    shapes: z.array(Shape).min(1).readonly(),
    byColor: z.record(z.enum(["red", "white"]), z.boolean()),
    someColors: z.partialRecord(z.enum(["red", "white"]), z.null()),
    byNumber: z.record(z.int(), z.date().min(new Date(0)).nullable()),
    others: z.object({ known: text.optional() }).catchall(z.bigint()),
    either: z.union([text, z.int(), z.array(text)]).nullable(),
    level: z.literal([1, true, "high", null]),
    data: bytes({ max: 8 }).default(new Uint8Array([1])),
    json: z.json(),
    any: z.unknown().optional(),
  })
  .meta({ id: "Everything" });

const Flat = z.object({ id: text, count: z.int(), tags: z.array(text), at: z.date().optional() }).meta({ id: "Flat" });
const encoded = (name: string, contentType: string, type: z.ZodType = Flat) =>
  method({ payload: type, result: type, http: { route: `POST /${name}`, contentType, response: { contentType } } });

const whole = interceptor("whole", {
  readPayload: { id: text },
  writePayload: { count: z.int() },
  writeResult: { id: text },
});
const each = interceptor("each", { readStreamingPayload: { id: text }, writeStreamingResult: { count: z.int() } });

const methods = {
  echo: method({ payload: Everything, result: Everything, http: "POST /" }),
  xml: encoded("xml", "application/xml"),
  form: encoded("form", "application/x-www-form-urlencoded"),
  msgpack: encoded("msgpack", "application/msgpack"),
  text: encoded("text", "text/plain", text),
  wrapped: method({ payload: Flat, result: Flat, interceptors: [whole], clientInterceptors: [whole], http: "PUT /" }),
  talk: method({
    payload: { room: text },
    streamingPayload: Flat,
    streamingResult: Flat,
    interceptors: [each],
    clientInterceptors: [each],
    http: "GET /talk",
  }),
};

export default api("types", { services: [service("all", { methods })] });
