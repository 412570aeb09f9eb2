import type { Binding } from "../wire/binding.js";
import { isList, open, present, type OpenShape, type Scalar, type Shape } from "../wire/shape.js";
import { own } from "../wire/values.js";
import type { MethodCommand, Note, ServiceCommand } from "./description.js";

/** The flag of one field of a payload. */
export interface Flag {
  /** Without its dashes: `owner.first-name`. */
  readonly name: string;
  /** Empty where the flag is the whole payload. */
  readonly path: readonly string[];
  readonly shape: Shape;
  readonly note: Note;
  /** Every call needs it. */
  readonly required: boolean;
  /** The flag of the optional object that needs it. */
  readonly requiredWith?: string | undefined;
  /** Its own fields have flags too. */
  readonly hasParts: boolean;
  /** Its bytes are the request's raw body, so it takes a path. */
  readonly isRawBody: boolean;
}

/** Fields below this depth are given as JSON, since each level may multiply the flags. */
const deepestFlag = 4;

export function kebabCase(name: string): string {
  const words = name
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}(?!s(?!\p{Ll}))\p{Ll})/gu, "$1 $2")
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return words?.join("-").toLowerCase() ?? "";
}

/** What a value may be, with `optional`, `nullable` and unions opened. */
export function membersOf(shape: Shape): OpenShape[] {
  const opened = present(shape);
  return typeof opened === "object" && "union" in opened ? opened.union.flatMap(membersOf) : [opened];
}

export function isOptional(shape: Shape): boolean {
  const opened = open(shape);
  return typeof opened === "object" && "optional" in opened;
}

/** Whether its values are written as JSON or YAML. */
export function isStructured(shape: Shape): boolean {
  return membersOf(shape).every((member) => typeof member === "object" && !("enum" in member));
}

export function isRecordShape(shape: Shape): boolean {
  const opened = present(shape);
  return typeof opened === "object" && "record" in opened;
}

export function isSwitch(shape: Shape): boolean {
  return membersOf(shape).every((member) => member === "boolean");
}

/** The shape of one use of a flag, which for an array is an item. */
export function valueShape(shape: Shape): Shape {
  const opened = present(shape);
  return typeof opened === "object" && "array" in opened ? opened.array : shape;
}

export function choicesOf(shape: Shape): Scalar[] {
  const members = membersOf(valueShape(shape));
  return [...new Set(members.flatMap((member) => (typeof member === "object" && "enum" in member ? member.enum : [])))];
}

/** The fields of an object, or of all the objects in a union. */
export function partsOf(shape: Shape): { field: string; shape: Shape; required: boolean }[] {
  const members = membersOf(shape);
  const objects = members.flatMap((member) =>
    typeof member === "object" && "fields" in member ? [member.fields] : [],
  );
  return [...new Set(objects.flatMap((fields) => Object.keys(fields)))].map((field) => {
    const union = [...new Set(objects.flatMap((fields) => (own(fields, field) as Shape | undefined) ?? []))];
    const [first = "unknown"] = union;
    return {
      field,
      shape: union.length === 1 || union.every(isList) ? first : { union },
      required:
        objects.length === members.length &&
        objects.every((fields) => Object.hasOwn(fields, field)) &&
        !union.some(isOptional),
    };
  });
}

function isRawBody({ routes: [{ body }] }: Binding, path: readonly string[]): boolean {
  return body?.kind === "bytes" && path.length < 2 && path[0] === body.field;
}

function wholePayloadName({ routes: [route] }: Binding): string {
  const parameter = route.bare ? /\{\*?([^}]+)\}/.exec(route.path)?.[1] : undefined;
  return kebabCase(parameter ?? "") || (route.body && route.body.kind !== "encoded" ? "file" : "value");
}

/** One flag a field, and dotted ones for the fields of objects. `supplied` fields come from client interceptors. */
export function flagsOf(service: ServiceCommand, method: MethodCommand, supplied: readonly string[] = []): Flag[] {
  const { http } = method;
  const flags: Flag[] = [];
  const taken = new Set<string>();

  function addParts(parent: Omit<Flag, "hasParts" | "isRawBody">, ancestors: readonly OpenShape[]): void {
    const { fields } = parent.note;
    const notes = (typeof fields === "string" ? service.types?.[fields] : fields) ?? {};
    for (const { field, shape, required } of partsOf(parent.shape)) {
      const path = [...parent.path, field];
      const wanted = `${parent.name}${parent.name && "."}${kebabCase(field) || "field"}`;
      let name = wanted;
      for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
      taken.add(name);

      const hasParts = path.length < deepestFlag && !ancestors.includes(present(shape)) && partsOf(shape).length > 0;
      const flag = {
        name,
        path,
        shape,
        note: (own(notes, field) as Note | undefined) ?? {},
        required: parent.required && required && !(path.length === 1 && supplied.includes(field)),
        requiredWith: required && !parent.required ? (parent.requiredWith ?? parent.name) : undefined,
      };
      flags.push({ ...flag, hasParts, isRawBody: isRawBody(http, path) });
      if (hasParts) addParts(flag, [...ancestors, present(shape)]);
    }
  }

  if (!http.payload) return flags;
  const whole = {
    name: "",
    path: [],
    shape: http.payload,
    note: method.payload ?? {},
    required: !isOptional(http.payload),
  };
  const hasFields = membersOf(http.payload).some((member) => typeof member === "object" && "fields" in member);
  if (hasFields) addParts(whole, [present(http.payload)]);
  else flags.push({ ...whole, name: wholePayloadName(http), hasParts: false, isRawBody: isRawBody(http, []) });
  return flags;
}
