import { compileFunction } from "node:vm";
import * as dsl from "goats/dsl";
import * as z from "zod";
import type { DesignPlan, FieldPlan, MessagePlan, MethodPlan, Place, TypePlan } from "./plan.js";

const quote = JSON.stringify;

export function valueSource(value: unknown): string {
  if (typeof value === "bigint") return `${value}n`;
  if (value instanceof Date) return `new Date(${quote(value)})`;
  if (value instanceof Uint8Array) return `new Uint8Array([${value.join()}])`;
  if (Array.isArray(value)) return `[${value.map(valueSource).join(", ")}]`;
  if (typeof value !== "object" || value === null) return quote(value);
  return `{ ${Object.entries(value)
    .map(([key, item]) => `[${quote(key)}]: ${valueSource(item)}`)
    .join(", ")} }`;
}

/** With `wire`, the schema reads JSON: it decodes dates, bigints and bytes before it checks them. */
export function typeSource(type: TypePlan, wire = false): string {
  const print = (part: TypePlan) => typeSource(part, wire);
  const field = ({ name, type, presence, fallback, description }: FieldPlan) => {
    const modifier =
      presence === "required" ? "" : `.${presence}(${presence === "optional" ? "" : valueSource(fallback)})`;
    return `${quote(name)}: ${print(type)}${modifier}${description ? `.describe(${quote(description)})` : ""}`;
  };
  switch (type.kind) {
    case "scalar": {
      const source = type.base + type.checks.join("");
      return wire && type.family in decoders ? `z.preprocess(decoders.${type.family}, ${source})` : source;
    }
    case "object": {
      const fields = `({ ${type.fields.map(field).join(", ")} })`;
      const source =
        typeof type.rest === "string" ? `z.${type.rest}${fields}` : `z.object${fields}.catchall(${print(type.rest)})`;
      return type.refined
        ? `${source}.refine((value) => Object.keys(value).length !== ${type.fields.length + 1})`
        : source;
    }
    case "array":
      return `z.array(${print(type.item)})${type.checks.join("")}`;
    case "tuple": {
      const items = type.items.map((item, index) => print(item) + (index < type.required ? "" : ".optional()"));
      return `z.tuple([${items.join(", ")}]${type.rest ? `, ${print(type.rest)}` : ""})`;
    }
    case "record":
      return `z.${type.partial ? "partialRecord" : "record"}(${print(type.key)}, ${print(type.value)})`;
    case "nullable":
      return `${print(type.inner)}.nullable()`;
    case "union": {
      const members = `[${type.members.map(print).join(", ")}]`;
      return type.tag === undefined ? `z.union(${members})` : `z.discriminatedUnion(${quote(type.tag)}, ${members})`;
    }
    case "intersection":
      return `z.intersection(${type.members.map(print).join(", ")})`;
    case "ref":
      return `z.lazy(() => T${type.index})`;
  }
}

/** The name under which a field travels in a header or a cookie. */
export function wireName(field: string): string {
  return `x-${Buffer.from(field).toString("hex")}`;
}

function placesOf({ places }: MessagePlan): object {
  const fieldsIn = (wanted: Place) => places.filter(([, place]) => place === wanted).map(([field]) => field);
  const renamed = (place: Place) =>
    fieldsIn(place).length > 0
      ? Object.fromEntries(fieldsIn(place).map((field) => [field, wireName(field)]))
      : undefined;
  const query = fieldsIn("query").length > 0 ? fieldsIn("query") : undefined;
  return { query, headers: renamed("headers"), cookies: renamed("cookies"), body: fieldsIn("body")[0] };
}

/** A method's schemas and `http`, where they are not those of an echo. */
function varied({ verb, path, payload, result, variety }: MethodPlan): [schemas: object, http?: object] {
  switch (variety?.kind) {
    case undefined:
      return [{}];
    case "routes":
      return [{}, { route: [`${verb} ${path}`, ...variety.others] }];
    case "views":
      return [
        {
          result: `views({ ${variety.views.map(([name, type]) => `${quote(name)}: ${typeSource(type)}`).join(", ")} })`,
        },
      ];
    case "multipart":
    case "file":
    case "byteStream": {
      const isMultipart = variety.kind === "multipart";
      const data = variety.kind === "byteStream" ? "byteStream()" : "z.file()";
      const schemas = {
        payload: `${typeSource(payload.type)}.extend({ data: ${isMultipart ? `z.array(${data})` : data} })`,
        result: `${typeSource(result.type)}.extend({ data: ${data} })`,
      };
      return [schemas, { body: isMultipart ? undefined : "data", response: { ...placesOf(result), body: "data" } }];
    }
    default: {
      const { kind } = variety;
      const message = typeSource(variety.message);
      const schemas = {
        streamingPayload: kind === "duplex" || kind === "collect" ? message : undefined,
        streamingResult: kind === "collect" ? undefined : message,
        result: kind === "collect" ? `z.array(${message})` : undefined,
      };
      return [schemas, { stream: kind === "sse" ? "sse" : "websocket", status: undefined, response: undefined }];
    }
  }
}

export function methodSource(method: MethodPlan): string {
  const { verb, path, status, contentType, payload, result } = method;
  const [schemas, more] = varied(method);
  const http = {
    route: `${verb} ${path}`,
    status,
    contentType,
    ...placesOf(payload),
    response: placesOf(result),
    ...more,
  };
  const options = { payload: typeSource(payload.type), result: typeSource(result.type), ...schemas, http: quote(http) };
  const lines = Object.entries(options).flatMap(([name, code]) => (code ? `  ${name}: ${code},\n` : []));
  return `method({\n${lines.join("")}})`;
}

function namedSource({ types }: DesignPlan, wire: boolean): string {
  const lines = types.map(
    ({ id, type }, index) =>
      `const T${index} = ${typeSource(type, wire)}${wire ? "" : `.meta({ id: ${quote(id)} })`};\n`,
  );
  return lines.join("");
}

function apiSource({ service, hasServiceEach, mediaTypes, methods }: DesignPlan): string {
  const entries = methods.map((method) => `${quote(method.name)}: ${methodSource(method)},\n`);
  const services = (hasServiceEach ? entries : [entries.join("")]).map(
    (own, index) => `service(${quote(hasServiceEach ? `${service}${index}` : service)}, { methods: {\n${own}} })`,
  );
  const http = quote({ consumes: mediaTypes, produces: mediaTypes });
  return `api("random", { http: ${http}, services: [${services.join(", ")}] })`;
}

/** The text of `design.ts`, which `build` takes. */
export function designSource(design: DesignPlan): string {
  return `// @ts-nocheck
import { api, bytes, byteStream, method, regexp, service, views } from "goats/dsl";
import * as z from "zod";
${namedSource(design, false)}export default ${apiSource(design)};\n`;
}

/** The wire forms of docs/http.md, written apart from the runtime's. What is not one is left for Zod to refuse. */
const decoders = {
  date: (value: unknown) =>
    z.iso.datetime({ offset: true }).safeParse(value).success ? new Date(value as string) : value,
  bigint: (value: unknown) =>
    Number.isSafeInteger(value) || (typeof value === "string" && /^-?\d+$/.test(value))
      ? BigInt(value as string)
      : value,
  bytes: (value: unknown) =>
    z.base64().safeParse(value).success ? new Uint8Array(Buffer.from(value as string, "base64")) : value,
};

/** Runs statements that may name `z` and all of the DSL. */
export function evaluate(body: string): unknown {
  const scope = { ...dsl, z, decoders };
  return compileFunction(body, Object.keys(scope))(...Object.values(scope));
}

/** The design's default export, with no file. One with refinements needs `designSource` to be served. */
export function designValue(design: DesignPlan): unknown {
  return evaluate(`${namedSource(design, false)}return ${apiSource(design)};`);
}

const schemas = new Map<string, z.ZodType>();

/** Zod's own schema for a type. It takes what a service sees or, with `wire`, JSON. */
export function schemaOf(type: TypePlan, design?: DesignPlan, wire = false): z.ZodType {
  const body = `${design ? namedSource(design, wire) : ""}return ${typeSource(type, wire)};`;
  if (!schemas.has(body)) schemas.set(body, evaluate(body) as z.ZodType);
  return schemas.get(body)!;
}
