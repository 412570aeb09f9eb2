import { api, bytes, byteStream, error, method, service } from "goats/dsl";
import * as z from "zod";

const json = "application/json";
const xml = "application/xml";

const Tag = z
  .object({ label: z.string().meta({ xml: { attribute: true } }) })
  .meta({ id: "Tag", xml: { name: "tag" } });
const Pet = z.object({ name: z.string().min(2) }).meta({ id: "Pet" });
const Problem = z.object({ code: z.int() }).meta({ id: "Problem", xml: { name: "Problem" } });
const Serial = z.int().meta({ id: "Serial", xml: { attribute: true, prefix: "s", namespace: "urn:serial" } });
const Crate = z
  .object({
    serial: Serial,
    note: z
      .string()
      .nullable()
      .meta({ xml: { attribute: true } }),
    title: z.string().meta({ xml: { name: "Title" } }),
    tags: z.array(Tag).meta({ xml: { wrapped: true } }),
    urls: z.array(z.string().meta({ xml: { name: "url" } })),
    nil: z
      .boolean()
      .meta({ xml: { attribute: true } })
      .optional(),
    sizes: z
      .array(z.int().meta({ xml: { name: "size" } }))
      .meta({ xml: { wrapped: true } })
      .optional(),
    spare: Tag.optional(),
    second: Tag.optional(),
  })
  .meta({ id: "Crate", xml: { name: "crate", namespace: "urn:crates" } });
const Mark = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("dot").meta({ xml: { attribute: true } }), size: z.int() }),
  z.object({ kind: z.literal("word").meta({ xml: { attribute: true } }), size: z.string() }),
]);

const choice = {
  pet: Pet.optional(),
  csv: z.string().optional(),
  photo: z.file().optional(),
  dump: byteStream().optional(),
  icon: bytes().optional(),
};
const body = { pet: [json, xml], csv: "text/csv", photo: "image/*", dump: "application/zip", icon: "image/x-icon" };

const methods = {
  add: method({ payload: { id: z.string(), ...choice }, result: z.string(), http: { route: "POST /pets/{id}", body } }),
  touch: method({
    payload: { pet: choice.pet, csv: choice.csv },
    result: z.string(),
    http: { route: "POST /touch", body: { pet: json, csv: "text/csv" }, optionalBody: true },
  }),
  show: method({ result: choice, http: { route: "GET /pet", response: { body } } }),
  sheet: method({
    result: { pet: choice.pet, sheet: byteStream().meta({ represents: "pet" }).optional() },
    http: { route: "GET /sheet", response: { body: { pet: json, sheet: "text/csv" } } },
  }),
  form: method({
    payload: Pet,
    result: Pet,
    http: { route: "POST /form", contentType: [json, "multipart/form-data", "application/x-www-form-urlencoded"] },
  }),
  labelled: method({
    payload: Pet,
    result: Pet,
    http: {
      route: "POST /labelled",
      status: "2XX",
      contentType: [json, "text/json", "application/*+json"],
      response: { contentType: [json, "text/json", "text/plain", "text/html"] },
    },
  }),
  any: method({
    payload: Pet,
    result: Pet,
    http: { route: "POST /any", contentType: "*/*", response: { contentType: "*/*" } },
  }),
  crate: method({
    payload: Crate,
    result: Crate,
    http: { route: "POST /crate", contentType: xml, response: { contentType: xml } },
  }),
  marks: method({
    payload: z.array(Mark.meta({ xml: { name: "mark" } })).meta({ xml: { name: "marks" } }),
    result: z.array(Mark.meta({ xml: { name: "mark" } })).meta({ xml: { name: "marks" } }),
    http: { route: "POST /marks", contentType: xml, response: { contentType: xml } },
  }),
  fail: method({
    payload: { id: z.int() },
    errors: [
      error("gone", { status: 404, body: Problem, contentType: [json, xml] }),
      error("taken", { status: 409, body: { by: z.string() } }),
      error("page", { status: 409, body: z.string(), contentType: "text/html" }),
      error("gone_sheet", { status: 404, body: bytes().meta({ represents: "gone" }), contentType: "text/csv" }),
      error("picture", { status: 410, body: bytes(), contentType: ["image/png", "image/gif"] }),
      error("packed", { status: 423, body: Problem, contentType: "application/msgpack" }),
      error("upstream", { status: "5XX", meta: { host: z.string() } }),
      error("other", { status: "default", body: Problem, contentType: [json, xml] }),
    ],
    http: "GET /fail/{id}",
  }),
};

export const bodies = api("bodies", { services: [service("pets", { methods })] });
