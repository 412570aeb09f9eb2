// The functions that a method's server needs for a whole payload, result or message.
import { viewsIn, type Method, type Service } from "../model/api.js";
import type { NamedTypes, Type } from "../model/types.js";
import { deref } from "../model/walk.js";
import { capitalWords, freeName, isPropertyName, lowerFirst, upperFirst } from "../print/identifiers.js";
import type { ImportSymbol } from "../print/source-file.js";
import { servicePath } from "./symbols.js";
import { cookieFields } from "./types/method-types.js";

/** A whole value that travels. */
export interface Root {
  /** Unique in the service: `showPayload`. */
  readonly name: string;
  readonly type: Type;
  readonly view?: string;
}

export interface MethodRoots {
  readonly method: Method;
  readonly payload: readonly Root[];
  readonly message: readonly Root[];
  /** The result or the messages of a `streamingResult`, or their views. */
  readonly result: readonly Root[];
}

/** A replay has no cookies, so the result of a method with an idempotency key is sent with them or without. */
function sentResult(type: Type, method: Method, types: NamedTypes): Type {
  const cookies = cookieFields(method.http?.successes ?? []);
  if (cookies.length === 0) return type;
  const target = deref(type, types);
  if (target.kind === "union")
    return { ...target, members: target.members.map((each) => sentResult(each, method, types)) };
  if (target.kind !== "object") return type;
  const fields = target.fields.map((field) =>
    cookies.includes(field.name) && field.default === undefined ? { ...field, optional: true } : field,
  );
  return { ...target, fields };
}

export function rootsOf(service: Service, types: NamedTypes): MethodRoots[] {
  const taken = new Set<string>();
  const root = (wanted: string, type: Type | undefined, view?: string): Root[] => {
    if (!type) return [];
    const name = freeName(wanted, (candidate) => taken.has(candidate));
    taken.add(name);
    return [{ name, type, ...(view === undefined ? {} : { view }) }];
  };
  return service.methods.map((method) => {
    const short = lowerFirst(method.typeName.slice(service.typeName.length));
    const stem = isPropertyName(short) ? short : lowerFirst(method.typeName);
    const [payload = [], message = [], result = [], streamed = []] = (
      ["payload", "streamingPayload", "result", "streamingResult"] as const
    ).map((slot) => root(stem + upperFirst(slot), viewsIn(method, slot) ? undefined : method[slot]));
    const views = (method.views ?? []).flatMap(({ name, type }) =>
      root(`${stem}${capitalWords(name)}View`, type, name),
    );
    const sent = [...result, ...views].map((each) =>
      method.idempotencyKey ? { ...each, type: sentResult(each.type, method, types) } : each,
    );
    return { method, payload, message, result: [...sent, ...streamed] };
  });
}

/** What starts the names of a reader's or an encoder's private helpers: `Bottle`, `ShowPayload`. */
export function ownerOf(functionName: string): string {
  return upperFirst(functionName.replace(/^(read|encode)(?=\p{Lu})/u, ""));
}

/** The function of one job for a root: its own, or the shared one of the named type that it is. */
export function rootFunction(service: Service, job: "validators" | "encoders", { name, type }: Root): ImportSymbol {
  const verb = job === "validators" ? "read" : "encode";
  if (type.kind === "ref" && !type.checks?.length) return { from: `./${job}.ts`, name: verb + type.name };
  return { from: `./${servicePath(service, job)}`, name };
}

/** The functions of one job that a service declares itself, each with its type. */
export function ownFunctions(
  service: Service,
  job: "validators" | "encoders",
  roots: readonly Root[],
): Map<string, Type> {
  const here = `./${servicePath(service, job)}`;
  const functions = roots.map((root) => ({ type: root.type, ...rootFunction(service, job, root) }));
  return new Map(functions.filter(({ from }) => from === here).map(({ name, type }) => [name, type]));
}
