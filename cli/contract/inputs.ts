// The payloads that one operation is called with.
import { Random } from "../../codegen/emit/samples/random.js";
import { findSample, type Judge } from "../../codegen/emit/samples/sample.js";
import { bodiesOf, withBodies, type Parameter } from "../../codegen/model/http.js";
import type { Json } from "../../codegen/model/types.js";
import { alternatives, fieldsOf, isOmittable } from "../../codegen/model/walk.js";
import type { Problem } from "../../runtime/validate/check.js";
import { isRecord, own, type Values } from "../../runtime/wire/values.js";
import { withFiles } from "../mock/values.js";
import type { Ids } from "./ids.js";
import type { Operation } from "./operations.js";
import { methodOverride } from "./reach.js";
import {
  edgesAt,
  edited,
  examplesAt,
  simplerAt,
  sitesOf,
  unusualAt,
  type Edit,
  type Site,
  type Value,
} from "./variants.js";

/** What the contract says of a payload. It is `unsure` where a server may rightly take it or refuse it. */
export type Validity = { readonly kind: "valid" | "unsure" } | { readonly kind: "invalid"; readonly problem: Problem };

export interface InputSources {
  readonly seed: number;
  readonly ids: Ids;
  readonly judge: Judge | undefined;
  readonly params: Values;
}

const mostExamples = 20;
const mostEdges = 300;

/** Headers and fields whose values only a server or HTTP itself can give. */
const protocolHeader =
  /^(if-.*|range|content-.*|accept(-encoding)?|last-event-id|idempotency-key|host|origin|authorization)$/i;
const cursorName = /cursor|(page|next|continuation).?token|^((start|end)ing.?)?(after|before)$/i;

const isIfMatch = (parameter: Parameter): boolean => parameter.in === "header" && /^if-match$/i.test(parameter.name);

const isEmpty = (value: unknown): boolean =>
  value === null ||
  (typeof value !== "number" && typeof value !== "boolean" && value !== undefined && Object.keys(value).length === 0);

export class Inputs {
  readonly #operation: Operation;
  readonly #sources: InputSources;
  readonly #random: Random;
  /** Fields that keep one value, or stay absent. */
  readonly #fixed = new Map<string, Value>();
  readonly #isBare: boolean;

  constructor(operation: Operation, sources: InputSources) {
    const { api, method, route, losses } = operation;
    this.#operation = operation;
    this.#sources = sources;
    this.#random = new Random(`${sources.seed} ${operation.title}`);
    this.#isBare = operation.call.descriptor.routes[0]?.bare === true;
    for (const field of fieldsOf(method.payload, api.types) ?? []) {
      const { name } = field;
      const parameter = route.parameters.find((each) => each.field.name === name);
      const isOpaque =
        name === method.paginate?.cursor ||
        (parameter?.in === "header" && protocolHeader.test(parameter.name)) ||
        methodOverride.test(parameter?.name ?? "") ||
        (losses && parameter?.in === "query" && cursorName.test(name));
      const isCarried = parameter ?? bodiesOf(route.body).some((body) => (body.field ?? name) === name);
      const given = own(sources.params, name) ?? (parameter && own(sources.params, parameter.name));
      if (given !== undefined) this.#fixed.set(name, this.#typed(given as Json, field.type));
      else if (parameter && isIfMatch(parameter)) this.#fixed.set(name, "*");
      else if (isOmittable(field) && (isOpaque || !isCarried)) this.#fixed.set(name, undefined);
    }
    const [only] = this.#isBare ? route.parameters : [];
    const given = only && own(sources.params, only.name);
    if (only && given !== undefined) this.#fixed.set(only.field.name, this.#typed(given as Json, only.field.type));
  }

  /** A flag or a header gives text, also for a number, and an id may be a number in one place and text in another. */
  #typed(value: Json, type: Site["type"]): Json {
    const isText = alternatives(type, this.#operation.api.types).some(
      (member) =>
        /^(string|bigint|date|bytes)$/.test(member.kind) ||
        (member.kind === "enum" && member.values.includes(value as string)),
    );
    if (isText) return typeof value === "number" ? String(value) : value;
    try {
      return typeof value === "string" ? (JSON.parse(value) as Json) : value;
    } catch {
      return value;
    }
  }

  #parameterAt({ path }: Edit): Parameter | undefined {
    const { parameters } = this.#operation.route;
    return this.#isBare ? parameters[0] : parameters.find(({ field }) => field.name === path[0]);
  }

  #sites(payload: Value): Site[] {
    const { method, api, route } = this.#operation;
    if (!method.payload) return [];
    const isWhole =
      this.#isBare || (route.parameters.length === 0 && route.body?.field === undefined && this.#fixed.size === 0);
    return sitesOf(payload, method.payload, api.types).filter(
      (site) =>
        (site.path.length > 0 || isWhole) &&
        !this.#fixed.has(this.#parameterAt(site)?.field.name ?? String(site.path[0])),
    );
  }

  #withFixed(payload: Value): Value {
    return [...this.#fixed].reduce(
      (whole, [name, value]) => edited(whole, { path: this.#isBare ? [] : [name], value }),
      payload,
    );
  }

  /** Whether a value means the same to every server in its place. Outside a body, all is text. */
  #travels(edit: Edit, { type }: Site): boolean {
    const { value } = edit;
    const place = this.#parameterAt(edit)?.in;
    if (place === undefined) return true;
    if (value === undefined) return place !== "path";
    if (typeof value === "number")
      return !alternatives(type, this.#operation.api.types).some(({ kind }) => kind === "string");
    return (
      value !== null &&
      JSON.stringify(value).length < 4000 &&
      (place === "path" || place === "query" || !/[^ -~]/.test(JSON.stringify(value)))
    );
  }

  #edits(payload: Value, valuesAt: (site: Site) => readonly Value[], sites = this.#sites(payload)): Edit[] {
    return sites.flatMap((site) =>
      valuesAt(site)
        .map((value) => ({ path: site.path, value }))
        .filter((edit) => edit.value !== site.value && this.#travels(edit, site)),
    );
  }

  validity(payload: Value): Validity {
    const { method, api, route, losses, checkPayload } = this.#operation;
    // OpenAPI has no spelling for an empty list or null in a parameter.
    const valueOf = ({ field }: Parameter): unknown =>
      this.#isBare || !isRecord(payload) ? payload : own(payload, field.name);
    if (losses && route.parameters.some((parameter) => isEmpty(valueOf(parameter)))) return { kind: "unsure" };
    try {
      const problem = method.payload && checkPayload(withFiles(payload, method.payload, api.types));
      return problem ? { kind: "invalid", problem } : { kind: "valid" };
    } catch {
      return { kind: "unsure" };
    }
  }

  /** The payload with ids that the server has shown, wherever one is valid. `turn` chooses among them. */
  withIds(payload: Value, turn: number): Value {
    let whole = payload;
    for (const site of this.#sites(payload)) {
      if (typeof site.value !== "string" && typeof site.value !== "number") continue;
      const parameter = this.#parameterAt(site);
      const name = site.path.findLast((key) => typeof key === "string") ?? parameter?.field.name ?? "id";
      const known = this.#sources.ids.candidates(this.#operation, name, parameter?.in === "path");
      const id = known[turn % known.length];
      const fed = id === undefined ? undefined : edited(whole, { path: site.path, value: this.#typed(id, site.type) });
      if (fed !== undefined && this.validity(fed).kind !== "invalid") whole = fed;
    }
    return whole;
  }

  /** A conditional write gets past 412 only with the record's latest version. */
  withVersion(payload: Value): Value {
    const { field } = this.#operation.route.parameters.find(isIfMatch) ?? {};
    const value = field && this.#sources.ids.versionOf(this.#operation, payload);
    return value && this.#fixed.get(field.name) === "*" ? edited(payload, { path: [field.name], value }) : payload;
  }

  /** The contract's own example, or else a plausible payload with every field. Undefined where none was found. */
  example(): Value {
    return this.#sample(this.#operation.name, 0, false);
  }

  /** A route with a body for each media type takes one at a time, and `turn` chooses it. */
  #sample(path: string, turn: number, roams: boolean): Value {
    const { method, api, route } = this.#operation;
    const bodies = bodiesOf(route.body);
    const at = turn % bodies.length;
    const type = method.payload && withBodies(method.payload, route.body, bodies.slice(at, at + 1), api.types);
    return type && this.#withFixed(findSample(type, api.types, path, { judge: this.#sources.judge, roams }));
  }

  /** The payload with only its required fields. */
  least(payload: Value): Value {
    const { body } = this.#operation.route;
    const isChosenBody = ({ path }: Site): boolean =>
      !!body?.others && path.length === 1 && bodiesOf(body).some(({ field }) => field === path[0]);
    const optional = this.#sites(payload).filter(
      (site) => site.isOptional && this.#parameterAt(site)?.in !== "path" && !isChosenBody(site),
    );
    return optional.reduce((whole, { path }) => edited(whole, { path, value: undefined }), payload);
  }

  /** The payload with each of the contract's other examples, and then at each bound. */
  variants(payload: Value): Value[] {
    const { types } = this.#operation.api;
    const examples = this.#edits(payload, (site) => examplesAt(site, types)).slice(0, mostExamples);
    const edges = this.#edits(payload, (site) => edgesAt(site, types, this.#random));
    // Where there are too many, each seed takes another share.
    const share = edges.filter(() => edges.length <= mostEdges || this.#random.fraction() < mostEdges / edges.length);
    return [...examples, ...share].map((edit) => edited(payload, edit));
  }

  /** Of every three, one is a plain sample, one has an unusual value, and one has a value at or past a bound. */
  random(run: number): Value {
    const { api, name } = this.#operation;
    const random = this.#random;
    const sample = this.#sample(`${this.#sources.seed}/${run}/${name}`, Math.floor(run / 3), true) ?? this.example();
    const payload = random.fraction() < 0.8 ? this.withIds(sample, run) : sample;
    const sites = this.#sites(payload);
    if (run % 3 === 0 || sites.length === 0) return payload;
    const valuesAt = (site: Site): Value[] =>
      run % 3 === 1 ? [unusualAt(site, random)] : edgesAt(site, api.types, random);
    const edits = this.#edits(payload, valuesAt, [random.pick(sites)]);
    return edits.length > 0 ? edited(payload, random.pick(edits)) : payload;
  }

  /** Simpler payloads, the simplest first. The path is left alone, since another id may be another's record. */
  simpler(payload: Value): Value[] {
    const sites = this.#sites(payload).filter((site) => this.#parameterAt(site)?.in !== "path");
    const edits = this.#edits(payload, simplerAt, sites);
    const removalsFirst = edits.toSorted((a, b) => Number(a.value !== undefined) - Number(b.value !== undefined));
    return [this.least(payload), ...removalsFirst.slice(0, 200).map((edit) => edited(payload, edit))];
  }
}
