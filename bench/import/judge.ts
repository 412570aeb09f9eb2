// Calls the mock of an imported design, in this process, and holds it to the original document by Ajv.
import type { Dice } from "../../test/support/random/dice.js";
import { Schemas } from "./ajv.js";
import { damaged, fileContent, instanceOf, isRecord } from "./instances.js";
import { follow, type Json } from "./references.js";

type Fetch = (request: Request) => Promise<Response>;

export interface Tally {
  operations: number;
  /** Those whose schemas Ajv cannot read, or for which no valid request was found. */
  skipped: number;
  valid: number;
  invalid: number;
  answers: number;
  readonly disagreements: string[];
}

/** A parameter or the body. */
interface Part {
  readonly in: string;
  /** For the body, its media type. */
  readonly name: string;
  readonly required: boolean;
  readonly style?: string;
  readonly explode?: boolean;
  readonly schema: Json;
  readonly schemas: Schemas;
  readonly asText: boolean;
}

type Values = ReadonlyMap<Part, Json>;

const damagedRequests = 12;
const isAt = (part: Part, scheme: Json): boolean => part.in === scheme.in && part.name === scheme.name;
const isJson = (mediaType: string): boolean => /[/+]json\b/i.test(mediaType);
const essence = (mediaType: string): string => mediaType.replace(/;.*/, "").trim().toLowerCase().replace(/^\*$/, "*/*");

/** A value as text can carry it: every scalar a string, and nothing null or empty. */
function asSent(value: Json): Json {
  if (typeof value !== "object" || value === null) return value === null ? undefined : String(value ?? "") || undefined;
  const kept = Object.entries(value)
    .map(([key, member]) => [key, asSent(member)])
    .filter(([, member]) => member !== undefined);
  if (kept.length === 0) return undefined;
  return Array.isArray(value) ? kept.map(([, member]) => member) : Object.fromEntries(kept);
}

function pairsOf(
  name: string,
  value: Json,
  { style = "form", explode = style === "form" }: Json = {},
): [string, string][] {
  if (typeof value !== "object") return [[name, value]];
  if (isRecord(value) && style === "form") return Object.keys(value).flatMap((key) => pairsOf(key, value[key]));
  const isFlatList = Array.isArray(value) && style !== "deepObject" && value.every((item) => typeof item !== "object");
  if (!isFlatList)
    return Object.entries(value).flatMap(([key, member]) =>
      pairsOf(`${name}[${key}]`, member, { style: "deepObject" }),
    );
  const separator = style === "spaceDelimited" ? " " : style === "pipeDelimited" ? "|" : ",";
  return explode ? value.map((item) => [name, item]) : [[name, value.join(separator)]];
}

/** The value with its object, or each of its objects, as JSON. `typed` is the same value with the types of JSON. */
function withJson(value: Json, typed: Json): Json {
  if (Array.isArray(value)) return value.map((item, index) => withJson(item, [typed].flat()[index]));
  return isRecord(value) ? JSON.stringify(typed) : value;
}

function parameterPairs(part: Part, value: Json): [string, string][] {
  const hasItems = Array.isArray(value) && part.style !== "deepObject";
  return pairsOf(part.name, hasItems ? withJson(value, part.schemas.typed(part.schema, value)) : value, part);
}

function bodyOf({ name: mediaType, schema, schemas }: Part, value: Json, encoding: Json = {}): string | FormData {
  // With no style, OpenAPI has an object in a form or a part as JSON.
  const fieldOf = (name: string): Json =>
    encoding[name]?.style ? value[name] : withJson(value[name], schemas.typed(schema, value)[name]);
  if (mediaType.includes("urlencoded"))
    return String(
      new URLSearchParams(Object.keys(value).flatMap((name) => pairsOf(name, fieldOf(name), encoding[name]))),
    );
  if (!mediaType.startsWith("multipart/form-data")) return isJson(mediaType) ? JSON.stringify(value) : value;
  const form = new FormData();
  for (const name of Object.keys(value)) {
    const type = encoding[name]?.contentType?.split(",")[0] ?? "";
    for (const item of [fieldOf(name)].flat())
      form.append(name, item === fileContent ? new Blob([item], { type }) : item);
  }
  return form;
}

export class Judge {
  readonly #document: Json;
  readonly #fetch: Fetch;
  readonly #dice: Dice;
  readonly #tally: Tally;
  readonly #schemas: Record<"json" | "text" | "answers" | "headers", Schemas>;

  constructor(document: Json, fetch: Fetch, dice: Dice, tally: Tally) {
    [this.#document, this.#fetch, this.#dice, this.#tally] = [document, fetch, dice, tally];
    this.#schemas = {
      json: new Schemas(document, "request"),
      text: new Schemas(document, "request", true),
      answers: new Schemas(document, "response"),
      headers: new Schemas(document, "response", true),
    };
  }

  /** `name` is `GET /pets/{id}`. */
  async operation(label: string, name: string, prefix: string): Promise<void> {
    const [, method = "", path = ""] = /^(\S+) (.*)$/.exec(name) ?? [];
    const pathItem = follow(this.#document, this.#document.paths[path]);
    const operation = pathItem?.[method.toLowerCase()];
    const disagree = (what: string): void =>
      void this.#tally.disagreements.push(`${label} ${name}: ${what.slice(0, 400)}`);
    const send = (values: Values, headers: Record<string, string> = {}): Promise<Response> =>
      this.#fetch(this.#request(method, prefix + path, operation, values, headers));
    this.#tally.operations++;
    // The judge does not read a path that the document writes with a query or a fragment.
    const parts: Part[] | undefined = operation && this.#partsOf(method, pathItem, operation);
    const valid = parts && this.#validValues(parts);
    if (!valid) return void this.#tally.skipped++;

    const first = await send(valid);
    if (first.status >= 400) return disagree(`a valid request got ${first.status} ${await first.text()}`);
    this.#tally.valid++;
    const errors = Object.keys(operation.responses ?? {}).filter((status) => /^[45]\d\d$/.test(status));
    const others = this.#dice.some(errors, 2, 2).map((status) => send(valid, { "goats-mock-status": status }));
    for (const response of [first, ...(await Promise.all(others))]) {
      const complaint = await this.#answerComplaint(response, operation, method);
      if (complaint) return disagree(`its answer ${response.status}: ${complaint}`);
    }

    for (let count = 0; count < damagedRequests && parts.length > 0; count++) {
      const part = this.#dice.oneIn(2) ? parts.at(-1)! : this.#dice.pick(parts);
      const isDropped = part.in !== "path" && part.in !== "body" && this.#dice.oneIn(4);
      const whole = valid.get(part) ?? this.#valueOf(part);
      let value = isDropped || whole === undefined ? undefined : damaged(whole, this.#dice, part.asText);
      if (part.asText && part.in !== "body") value = asSent(value);
      else if (part.asText && isRecord(value)) value = asSent(value) ?? {};
      // Text in place of a file is a file.
      if (JSON.stringify(whole)?.split(fileContent).length !== JSON.stringify(value)?.split(fileContent).length)
        continue;
      // A form with no fields is no body, and an empty list in a multipart body is no part.
      const isForm = part.in === "body" && part.asText && isRecord(whole) && isRecord(value);
      if (isForm && part.name.includes("urlencoded") && Object.keys(value).length === 0 && !part.required)
        value = undefined;
      const lists =
        isForm && part.name.startsWith("multipart/")
          ? Object.keys(whole).filter((key) => Array.isArray(whole[key]))
          : [];
      const filled =
        lists.length > 0 && value ? { ...Object.fromEntries(lists.map((key) => [key, []])), ...value } : value;
      const complaint = this.#complaint(part, filled) && this.#complaint(part, value);
      // In `{id}.{format}`, an invalid `1.5` is also a valid `1` with the start of a format.
      if (complaint && path.includes(`{${part.name}}.{`) && String(value).includes(".")) continue;
      const response = await send(new Map(valid).set(part, value));
      const said = await response.text();
      this.#tally[complaint ? "invalid" : "valid"]++;
      // A parameter that is also a key is missed by authentication first.
      const refusal = value === undefined && this.#keysOf(operation).some((key) => isAt(part, key)) ? 401 : 400;
      if (complaint ? response.status !== refusal : response.status >= 400)
        return disagree(`${part.in} ${part.name} got ${response.status}, and Ajv says ${complaint || `yes: ${said}`}`);
    }
  }

  /** The schemes of the operation's keys in the query. */
  #keysOf(operation: Json): Json[] {
    const names: string[] = (operation.security ?? this.#document.security ?? []).flatMap(Object.keys);
    const schemes = names.map((name) => follow(this.#document, this.#document.components.securitySchemes[name]));
    return schemes.filter((scheme) => scheme?.in === "query");
  }

  /** `undefined` where the judge cannot write the request. */
  #partsOf(method: string, pathItem: Json, operation: Json): Part[] | undefined {
    const { json, text } = this.#schemas;
    const all = [...(pathItem.parameters ?? []), ...(operation.parameters ?? [])].map((each) =>
      follow(this.#document, each),
    );
    const parts = [...new Map(all.map((each) => [`${each.in} ${each.name}`, each])).values()]
      // OpenAPI says to ignore these.
      .filter((each) => each.in !== "header" || !/^(accept|content-type|authorization)$/i.test(each.name))
      .map((each): Part => {
        const [type = "", { schema } = each] = Object.entries<Json>(each.content ?? {})[0] ?? [];
        const schemas = isJson(type) ? json : text;
        const required = each.in === "path" || each.required === true;
        return { ...each, required, schema: schemas.convert(schema), schemas, asText: !isJson(type) };
      });
    const body = follow(this.#document, operation.requestBody);
    const content = Object.entries<Json>(method === "GET" ? {} : (body?.content ?? {}));
    if (content.length === 0) return parts;
    const isBinary = (schema: Json): boolean => follow(this.#document, schema)?.format === "binary";
    const usable = content.filter(
      ([type, { schema }]) => isJson(type) || /urlencoded|form-data|\*\/\*/.test(type) || isBinary(schema),
    );
    if (usable.length === 0) return undefined;
    const [type, { schema }] = this.#dice.pick(usable);
    const name =
      isBinary(schema) && !isJson(type)
        ? type.replace("*/*", "image/*").replace("*", "png")
        : type.replace("*/*", "application/json").replace("*+", "any+");
    const schemas = isJson(name) ? json : text;
    return [
      ...parts,
      {
        in: "body",
        name,
        required: body.required === true,
        schema: schemas.convert(name.startsWith("multipart/") ? this.#withFiles(schema) : schema),
        schemas,
        asText: !isJson(name),
      },
    ];
  }

  /** A part with an empty schema is a file. */
  #withFiles(written: Json): Json {
    const schema = follow(this.#document, written);
    const empty = Object.keys(schema?.properties ?? {}).filter(
      (name) => JSON.stringify(schema.properties[name]) === "{}",
    );
    const files = Object.fromEntries(empty.map((name) => [name, { type: "string", format: "binary" }]));
    return empty.length > 0 ? { ...schema, properties: { ...schema.properties, ...files } } : written;
  }

  #valueOf(part: Part): Json {
    const value = instanceOf(part.schema, part.schemas, this.#dice);
    return part.asText ? (asSent(value) ?? (part.in === "body" ? {} : undefined)) : value;
  }

  #complaint(part: Part, value: Json): string {
    return value === undefined ? (part.required ? "it is required" : "") : part.schemas.complaint(part.schema, value);
  }

  #validValues(parts: readonly Part[]): Values | undefined {
    const values = new Map<Part, Json>();
    try {
      for (const part of parts.filter(
        ({ required, in: place }) => required || place === "body" || this.#dice.oneIn(2),
      )) {
        const tries = this.#dice.list(5, 5, () => this.#valueOf(part));
        values.set(
          part,
          tries.find((value) => !this.#complaint(part, value)),
        );
      }
      for (const part of parts) part.schemas.complaint(part.schema, this.#valueOf(part));
    } catch (error) {
      // Ajv cannot read a pattern of another dialect, nor a keyword of the wrong type.
      if (error instanceof SyntaxError || /must be|must have|can't resolve/.test(String(error))) return undefined;
      throw error;
    }
    return parts.some((part) => this.#complaint(part, values.get(part))) ? undefined : values;
  }

  #request(method: string, route: string, operation: Json, values: Values, more: Record<string, string>): Request {
    const [headers, query] = [new Headers(more), new URLSearchParams()];
    const put = (place: string, name: string, value: string): void => {
      if (place === "query") query.append(name, value);
      else if (place === "header") headers.set(name, value);
      else
        headers.set("cookie", [headers.get("cookie") ?? [], `${name}=${encodeURIComponent(value)}`].flat().join("; "));
    };
    let path = route;
    let body: string | FormData | undefined;
    for (const [part, given] of values) {
      if (given === undefined) continue;
      const value = part.asText || part.in === "body" ? given : JSON.stringify(given);
      if (part.in === "path")
        path = path.replace(`{${part.name}}`, () => [value].flat().map(encodeURIComponent).join());
      else if (part.in === "query") for (const pair of parameterPairs(part, value)) put("query", ...pair);
      else if (part.in !== "body") put(part.in, part.name, String(value));
      else {
        body = bodyOf(part, value, follow(this.#document, operation.requestBody).content[part.name]?.encoding);
        if (typeof body === "string") headers.set("content-type", part.name);
      }
    }
    for (const name of Object.keys((operation.security ?? this.#document.security)?.[0] ?? {})) {
      const scheme = follow(this.#document, this.#document.components.securitySchemes[name]);
      const isSet =
        scheme.in === "query"
          ? query.has(scheme.name) || [...values.keys()].some((part) => part.required && isAt(part, scheme))
          : scheme.in === "header" && headers.has(scheme.name);
      if (scheme.type !== "apiKey")
        put("header", "authorization", /basic/i.test(scheme.scheme) ? "Basic YTpi" : "Bearer a");
      else if (!isSet) put(scheme.in, scheme.name, "a");
    }
    return new Request(`http://localhost${path}?${String(query)}`, { method, headers, body: body ?? null });
  }

  async #answerComplaint(response: Response, { responses }: Json, method: string): Promise<string> {
    const { status, headers } = response;
    const key = [String(status), `${String(status)[0]}XX`, "default"].find((each) => each in responses);
    if (key === undefined) return "the document has no such status";
    const declared = follow(this.#document, responses[key]);
    const check = (schemas: Schemas, schema: Json, value: unknown): string => {
      try {
        return schemas.complaint(schemas.convert(schema), value);
      } catch {
        this.#tally.answers--;
        return "";
      }
    };
    this.#tally.answers++;
    for (const [name, written] of Object.entries<Json>(declared.headers ?? {})) {
      const { required, schema } = follow(this.#document, written);
      const value = headers.get(name);
      const complaint =
        value === null ? required === true && "is missing" : check(this.#schemas.headers, schema, value);
      if (complaint) return `the header ${name}: ${complaint}`;
    }
    const [text, sent] = [await response.text(), essence(headers.get("content-type") ?? "")];
    const content = new Map(
      Object.entries<Json>(declared.content ?? {}).map(([type, media]) => [essence(type), media]),
    );
    if (content.size === 0 || method === "HEAD" || [204, 205, 304].includes(status)) return text && "it has a body";
    // Goa's servers send their standard error as plain JSON, as goats does.
    const named = sent === "application/json" ? [sent, "application/vnd.goa.error"] : [sent];
    const media = [...named, sent.replace(/\/.*\+/, "/*+"), sent.replace(/\/.*/, "/*"), "*/*"]
      .map((type) => content.get(type))
      .find(Boolean);
    if (!media) return `the document has no media type "${sent}"`;
    if (text === "" && isJson(sent)) return "it has no body";
    return isJson(sent) && media.schema ? check(this.#schemas.answers, media.schema, JSON.parse(text)) : "";
  }
}
