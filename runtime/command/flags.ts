import { bodiesOf } from "../wire/media-types.js";
import { firstRoute, type Binding } from "../wire/binding.js";
import { present, type OpenShape, type Shape } from "../wire/shape.js";
import { own } from "../wire/values.js";
import type { MethodCommand, Note, ServiceCommand } from "./description.js";
import { kebabCase } from "../spelling.js";
import { isOptional, membersOf, partsOf } from "./shapes.js";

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
  /** For a shared param, the environment variable that stands in for the flag. */
  readonly variable?: string;
}

/** Fields below this depth are given as JSON, since each level may multiply the flags. */
const deepestFlag = 4;

/** Where there would be more flags than this, the deepest are left out until a command line names them. */
const mostListed = 500;

function isRawBody(binding: Binding, path: readonly string[]): boolean {
  const bodies = bodiesOf(firstRoute(binding).body);
  return path.length < 2 && bodies.some(({ kind, field }) => kind === "bytes" && path[0] === field);
}

function wholePayloadName(binding: Binding): string {
  const route = firstRoute(binding);
  const parameter = route.bare ? /\{\*?([^}]+)\}/.exec(route.path)?.[1] : undefined;
  return kebabCase(parameter ?? "") || (route.body && route.body.kind !== "encoded" ? "file" : "value");
}

/** Undefined where more than `most` flags come of opening the objects that `isOpened` picks. */
function collectFlags(
  service: ServiceCommand,
  method: MethodCommand,
  supplied: readonly string[],
  isOpened: (name: string, depth: number) => boolean,
  most: number,
): Flag[] | undefined {
  const { http } = method;
  const flags: Flag[] = [];
  const taken = new Set<string>();

  function addParts(parent: Omit<Flag, "hasParts" | "isRawBody">, ancestors: readonly OpenShape[]): void {
    const { fields } = parent.note;
    const notes = (typeof fields === "string" ? service.types?.[fields] : fields) ?? {};
    for (const { field, shape, required } of partsOf(parent.shape)) {
      if (flags.length > most) return;
      const path = [...parent.path, field];
      const wanted = `${parent.name}${parent.name && "."}${kebabCase(field) || "field"}`;
      let name = wanted;
      for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
      taken.add(name);

      const hasParts =
        path.length < deepestFlag &&
        isOpened(name, path.length) &&
        !ancestors.includes(present(shape)) &&
        partsOf(shape).length > 0;
      const note = (own(notes, field) as Note | string | undefined) ?? {};
      const flag = {
        name,
        path,
        shape,
        note: typeof note === "string" ? { rules: note } : note,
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
  return flags.length > most ? undefined : flags;
}

/**
 * One flag a field, and dotted ones for the fields of objects. `supplied` fields come from client interceptors, and
 * `argv` is the command line.
 */
export function flagsOf(
  service: ServiceCommand,
  method: MethodCommand,
  supplied: readonly string[],
  argv: readonly string[],
): Flag[] {
  let listed = deepestFlag;
  const isListed = (_name: string, depth: number): boolean => depth < listed;
  while (listed > 1 && !collectFlags(service, method, supplied, isListed, mostListed)) listed--;
  const isOpened = (name: string, depth: number): boolean =>
    isListed(name, depth) || argv.some((word) => word.startsWith(`--${name}.`));
  return collectFlags(service, method, supplied, isOpened, Infinity) ?? [];
}
