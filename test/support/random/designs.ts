import type fc from "fast-check";
import { resolve } from "../../../codegen/resolve/resolve.js";
import { rolled, type Dice } from "./dice.js";
import type { DesignPlan, FieldPlan, MessagePlan, MethodPlan, ObjectPlan, Place, TypePlan, Variety } from "./plan.js";
import { randomScalar } from "./scalars.js";
import { designSource, designValue } from "./source.js";
import {
  arrayOf,
  fieldNames,
  fieldOf,
  plainNames,
  randomField,
  randomObject,
  randomRing,
  randomShared,
  randomType,
  recordOf,
  type TypeScope,
} from "./types.js";

const typeIds =
  "Bottle Date Error Promise Record Response Context 404 userId Check Key Values Set Uint8Array Object Number Shape Array".split(
    " ",
  );
const methodNames =
  "list delete new constructor toString default get-item 2fa 红 call client valueOf class import".split(" ");
const serviceNames = "storage default server client index class my-files 红 validators".split(" ");

export interface DesignOptions {
  /** Default: 3. */
  readonly methods?: number;
  /** What the API consumes and produces. Default: JSON. */
  readonly mediaTypes?: readonly string[];
  /** Such a design must be built from `designSource`. */
  readonly refinements?: boolean;
  /** Also a payload that is one parameter, multipart, response cookies, and a field as the response's body. */
  readonly rarePlacements?: boolean;
  /** The methods take turns at several routes, views, streams and files, and so are no plain echoes. */
  readonly varieties?: boolean;
}

/** A type that the place can hold. A form's field is like a query's. */
function textType(place: Place, scope: TypeScope): TypePlan {
  const { dice, refinements } = scope;
  const leaf = () => randomScalar(dice, { text: true, refinements });
  const flat = () => (dice.oneIn(3) ? arrayOf(leaf(), dice) : leaf());
  if (dice.oneIn(10)) return { kind: "tuple", items: [leaf(), leaf()], required: 2 };
  if (dice.oneIn(12)) return { kind: "union", members: [leaf(), leaf()] };
  if (place !== "query" || !dice.oneIn(3)) return flat();
  if (dice.oneIn(2)) return recordOf(flat(), dice);
  return {
    kind: "object",
    fields: dice.some(fieldNames, 1, 3).map((name) => fieldOf(name, flat(), dice)),
    rest: "object",
  };
}

export function placedField(name: string, place: Place, scope: TypeScope): FieldPlan {
  const type = textType(place, scope);
  return place === "path" ? { name, type, presence: "required" } : fieldOf(name, type, scope.dice);
}

function pathOf(index: number, parameters: readonly FieldPlan[], dice: Dice): string {
  const segments = parameters.map(({ name, type }, at) => {
    const takesRest = at === parameters.length - 1 && type.kind === "scalar" && type.base === "z.string()";
    return takesRest && dice.oneIn(2)
      ? `/{*${name}}`
      : dice.pick([`/{${name}}`, `/{${name}}`, `/v{${name}}:do`, `/of/{${name}}`]);
  });
  return `/m${index}${segments.join("")}`;
}

/** The last of the shared types, or the last of the ring, which comes before the two of those. */
function tangledType({ dice, named }: TypeScope): TypePlan {
  return { kind: "ref", index: named - dice.pick([1, 3]) };
}

function randomMethod(name: string, index: number, scope: TypeScope): MethodPlan {
  const { dice } = scope;
  const echoing = (
    verb: string,
    path: string,
    payload: MessagePlan,
    places: MessagePlan["places"] = [],
  ): MethodPlan => {
    const result = { type: structuredClone(payload.type), places };
    return { name, verb, path, status: dice.pick([200, 200, 201]), payload, result };
  };
  if (dice.oneIn(8)) return echoing("POST", `/m${index}`, { type: tangledType(scope), places: [] });
  if (dice.oneIn(2)) {
    const type = dice.oneIn(2) ? randomObject(scope, 3, dice.some(fieldNames, 1, 4)) : randomType(scope, 3);
    return echoing("POST", `/m${index}`, { type, places: [] });
  }

  const verb = dice.pick(["GET", "DELETE", "POST", "PUT", "PATCH"]);
  const places: MessagePlan["places"] = [];
  const names = dice.some(fieldNames, 2, 6);
  const bodyNames = verb === "GET" || verb === "DELETE" ? [] : names.splice(1, dice.below(3));
  const fields = names.map((field) => {
    const place = dice.pick<Place>([plainNames.includes(field) ? "path" : "query", "query", "headers", "cookies"]);
    places.push([field, place]);
    return placedField(field, place, scope);
  });
  const path = pathOf(
    index,
    fields.filter((_, at) => places[at]![1] === "path"),
    dice,
  );
  const returned = places.filter(([, place]) => place === "headers" && !dice.oneIn(3));
  const isForm = dice.oneIn(2);
  fields.push(
    ...bodyNames.map((field) => (isForm ? placedField(field, "query", scope) : randomField(field, scope, 2))),
  );
  if (bodyNames.length === 1 && dice.oneIn(2)) places.push([bodyNames[0]!, "body"]);
  return echoing(verb, path, { type: { kind: "object", fields, rest: "object" }, places }, returned);
}

function withRarePlacements(method: MethodPlan, index: number, scope: TypeScope): MethodPlan {
  const { dice } = scope;
  const { type, places } = method.payload;
  if (dice.oneIn(10)) {
    const parameter = placedField("id", "path", scope);
    const [payload, result] = [0, 1].map(() => ({ type: structuredClone(parameter.type), places: [] }));
    return { ...method, verb: "GET", path: pathOf(index, [parameter], dice), payload: payload!, result: result! };
  }
  if (type.kind !== "object") return method;
  const hasWholeBody = places.some(([, place]) => place === "body");
  if (type.rest === "object" && type.fields.length > places.length && places.length > 0 && dice.oneIn(2)) {
    return { ...method, contentType: "multipart/form-data" };
  }
  if (places.length === 0 || dice.oneIn(2)) return method;
  const isFlat = (name: string) =>
    !["object", "record"].includes(type.fields.find((field) => field.name === name)!.type.kind);
  const outside = places.filter(([name, place]) => place !== "body" && isFlat(name));
  const returned: MessagePlan["places"] = outside.map(([name]) => [name, dice.pick(["headers", "cookies"] as const)]);
  if (hasWholeBody && outside.length === places.length - 1) returned.push(places.at(-1)!);
  return { ...method, result: { ...method.result, places: returned } };
}

const varieties = [
  "routes",
  "views",
  "sse",
  "websocket",
  "duplex",
  "collect",
  "multipart",
  "file",
  "byteStream",
] as const;

/** Its payload is an object of parameters, and for some kinds has fields in the body too. */
function variedMethod(name: string, index: number, scope: TypeScope): MethodPlan {
  const { dice } = scope;
  const kind = varieties[index % varieties.length]!;
  const isUpload = kind === "multipart" || kind === "file" || kind === "byteStream";
  const hasBody = kind === "multipart" || (["routes", "views", "sse"].includes(kind) && dice.oneIn(2));
  const names = dice.some(fieldNames, 3, 5);
  const inBody = hasBody ? names.splice(0, 2) : [];
  const places = names.map((field): [string, Place] => [
    field,
    dice.pick<Place>([plainNames.includes(field) ? "path" : "query", "query", "headers", "cookies"]),
  ]);
  const parameters = places.map(([field, place]) => placedField(field, place, scope));
  const inPath = parameters.filter((_, at) => places[at]![1] === "path");
  const bodyFields = inBody.map((field) =>
    isUpload ? placedField(field, "query", scope) : randomField(field, scope, 2),
  );
  const type: ObjectPlan = { kind: "object", fields: [...parameters, ...bodyFields], rest: "object" };
  const returned = places.filter(([, place]) => place === "headers");
  const headers = parameters.filter((field) => returned.some(([other]) => other === field.name));

  const verb = () =>
    dice.pick(isUpload || hasBody ? ["POST", "PUT", "PATCH"] : kind === "routes" ? ["GET", "DELETE"] : ["GET"]);
  const content = () =>
    dice.oneIn(3) ? tangledType(scope) : dice.oneIn(2) ? randomObject(scope, 3) : arrayOf(randomType(scope, 2), dice);
  // A field that is not in a route's path goes to its query or its body.
  const otherRoute = (at: number) => `${verb()} /other${at}${pathOf(index, dice.some(inPath, 0, inPath.length), dice)}`;
  const variety: Variety =
    kind === "routes"
      ? { kind, others: dice.list(1, 2, otherRoute) }
      : kind === "views"
        ? { kind, views: ["default", ...dice.some(["tiny", "full-size", "2"], 1, 2)].map((view) => [view, content()]) }
        : isUpload
          ? { kind }
          : {
              kind,
              message: {
                kind: "object",
                fields: [{ name: "value", type: content(), presence: "required" }],
                rest: "object",
              },
            };
  if (variety.kind === "sse" && dice.oneIn(2)) variety.message = randomType(scope, 2);
  const result = {
    type: isUpload ? { ...type, fields: headers } : type,
    places: isUpload || kind === "routes" ? returned : [],
  };
  return {
    name,
    verb: verb(),
    path: pathOf(index, inPath, dice),
    status: 200,
    payload: { type, places },
    result,
    variety,
  };
}

/** What random types run into by chance. Any other design error is a fault, of the generator or of goats. */
const byChance = ["ambiguous-union", "ambiguous-parameter"];

export function errorsOf(design: DesignPlan) {
  return resolve(designValue(design)).diagnostics.filter(({ severity }) => severity === "error");
}

function isSound(design: DesignPlan): boolean {
  const errors = errorsOf(design);
  if (errors.length === 0 || errors.some(({ code }) => byChance.includes(code))) return errors.length === 0;
  const { code, place, message } = errors[0]!;
  throw new Error(`${code} at ${place.path}: ${message}\n${designSource(design)}`);
}

function randomDesign(dice: Dice, options: DesignOptions): DesignPlan {
  const { methods = 3, mediaTypes = ["application/json"], refinements = false } = options;
  const design: DesignPlan = { service: dice.pick(serviceNames), mediaTypes: [...mediaTypes], types: [], methods: [] };
  const probe = (type: TypePlan): MethodPlan => {
    const message = { type, places: [] };
    return { name: "probe", verb: "POST", path: "/", status: 200, payload: message, result: message };
  };
  const ids = dice.some(typeIds, 1, 4);
  const everyType = () =>
    probe({
      kind: "tuple",
      items: design.types.map((_, index) => ({ kind: "ref", index })),
      required: design.types.length,
    });
  do {
    const scope = { dice, refinements, complete: 0, named: ids.length };
    design.types = ids.map((id, complete) => {
      const type = dice.oneIn(2) ? randomObject({ ...scope, complete }, 2) : randomType({ ...scope, complete }, 2);
      return { id, type };
    });
    for (const [stem, make] of [
      ["Ring", randomRing],
      ["Shared", randomShared],
    ] as const)
      design.types.push(...make(design.types.length, scope).map((type, index) => ({ id: `${stem}${index}`, type })));
  } while (!isSound({ ...design, methods: [everyType()] }));

  const named = design.types.length;
  const names = dice.some(methodNames, methodNames.length, methodNames.length);
  while (design.methods.length < methods) {
    const index = design.methods.length;
    const scope = { dice, refinements, complete: named, named };
    const usual = (options.varieties ? variedMethod : randomMethod)(names[index] ?? `method${index}`, index, scope);
    const method = options.rarePlacements ? withRarePlacements(usual, index, scope) : usual;
    if (isSound({ ...design, methods: [method] })) design.methods.push(method);
  }
  return design;
}

/** Designs of one service with no design error. Without `varieties`, each method's result has its payload's type. */
export function designs(options: DesignOptions = {}): fc.Arbitrary<DesignPlan> {
  return rolled((dice) => randomDesign(dice, options));
}
