import type { Api, Interceptor, Method, Slot } from "../model/api.js";
import type { Field } from "../model/types.js";
import { alternatives, fieldsOf, isOmittable } from "../model/walk.js";
import { angles, methodSignature, tall, union } from "../print/layout.js";
import { arrayLiteral, docComment, literal, methodKey, tallLiteral, type Members } from "../print/literals.js";
import type { SourceFile } from "../print/source-file.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { authMembers } from "./security.js";
import { clientInterceptors, interceptorDesign, internal, serverInterceptors } from "./symbols.js";
import { TypePrinter, type Form } from "./types/type-printer.js";

type Side = "server" | "client";

const interfaces = { server: serverInterceptors, client: clientInterceptors };

function interceptorsOf(method: Method, side: Side): readonly Interceptor[] {
  return side === "server" ? method.interceptors : method.clientInterceptors;
}

/** The interceptors of one side, each with the methods that it wraps there. */
function usesOf(api: Api, side: Side): { interceptor: Interceptor; methods: Method[] }[] {
  const all = api.services.flatMap((service) => service.methods);
  return api.interceptors
    .map((interceptor) => ({
      interceptor,
      methods: all.filter((method) => interceptorsOf(method, side).some(({ name }) => name === interceptor.name)),
    }))
    .filter(({ methods }) => methods.length > 0);
}

/** The types of `interceptors.ts` that are public. */
export function interceptorExports(api: Api): string[] {
  return (["server", "client"] as const)
    .filter((side) => usesOf(api, side).length > 0)
    .map((side) => interfaces[side].name);
}

/** The payload fields that an interceptor writes as optional, though the method cannot do without them. */
function requiredWrites(api: Api, { payload, interceptors }: Method): string[] {
  const held = payload ? alternatives(payload, api.types).flatMap((type) => fieldsOf(type, api.types) ?? []) : [];
  const names = interceptors
    .flatMap(({ writes }) => writes.payload)
    .filter(({ name, optional }) => optional && held.some((field) => field.name === name && !field.optional))
    .map(({ name }) => name);
  return [...new Set(names)];
}

/** A method's server interceptors, as members of its entry in the service's `server.ts`. */
export function interceptorMembers(file: SourceFile, api: Api, method: Method): Members {
  const designs = method.interceptors.map((interceptor) => file.value(interceptorDesign(interceptor)));
  const required = requiredWrites(api, method);
  return {
    interceptors: designs.length > 0 ? arrayLiteral(designs) : undefined,
    required: required.length > 0 ? literal(required) : undefined,
  };
}

function printAuth(file: SourceFile, methods: readonly Method[]): string {
  const members = authMembers(
    file,
    methods.flatMap(({ security }) => security),
  );
  return union(methods.some(({ security }) => security.length === 0) ? [...members, "undefined"] : members);
}

function printSignature(
  file: SourceFile,
  api: Api,
  side: Side,
  interceptor: Interceptor,
  auth: string,
  options: EmitOptions,
): string {
  const { reads, writes } = interceptor;
  // A server's payloads have been read, and its results are yet to be written. A client's are the other way round.
  const formOf = (slot: Slot): Form => ((side === "server") === /payload/i.test(slot) ? "read" : "write");
  const mayOmit = (slot: Slot, field: Field): boolean =>
    formOf(slot) === "read" ? field.optional : isOmittable(field);
  const print = (slot: Slot, fields: readonly Field[]): string | undefined =>
    fields.length > 0
      ? new TypePrinter(file, api.types, formOf(slot), side === "server" ? options : undefined).fields(fields)
      : undefined;
  // A value that is passed on unchanged must fit the optional writes, so they are part of what it is known to be.
  const known = (slot: Slot): string | undefined => {
    const unread = writes[slot].filter(({ name }) => !reads[slot].some((read) => read.name === name));
    return print(slot, [...reads[slot], ...unread.filter((field) => mayOmit(slot, field))]);
  };
  const mapper = (slot: Slot): string | undefined =>
    reads[slot].length + writes[slot].length > 0
      ? generic("MapMessage", [known(slot) ?? "object", print(slot, writes[slot])])
      : undefined;
  const generic = (name: string, given: readonly (string | undefined)[], fallbacks: readonly string[] = []): string => {
    const used = given.slice(0, given.findLastIndex((code) => code !== undefined) + 1);
    const typeArguments = used.map((code, index) => code ?? fallbacks[index] ?? "unknown");
    const symbol = file.type(internal("shared", name));
    return used.length > 0 ? symbol + angles(typeArguments) : symbol;
  };

  const resultMapper = mapper("streamingResult");
  const payloadMapper = mapper("streamingPayload") ?? (resultMapper && generic("MapMessage", []));
  const call = generic(
    "Call",
    [print("payload", reads.payload), auth === "undefined" ? undefined : auth, payloadMapper, resultMapper],
    ["unknown", "undefined"],
  );
  const payloadWrites = print("payload", writes.payload);
  const isOptional = writes.payload.every((field) => mayOmit("payload", field));
  const next = `(${payloadWrites ? `writes${isOptional ? "?" : ""}: ${payloadWrites}` : ""})`;
  const [constraint, resultWrites] = [known("result"), print("result", writes.result)];
  const promise = file.global("Promise");

  const head = `${methodKey(interceptor.name)}<R${constraint ? ` extends ${constraint}` : ""}>`;
  const parameters = [`call: ${call}`, `next: ${next} => ${promise}<R>`];
  const returned = `${promise}<R${resultWrites ? ` & ${resultWrites}` : ""}>`;
  return docComment(interceptor.description) + methodSignature(head, parameters, [returned]);
}

function printInterface(file: SourceFile, api: Api, side: Side, options: EmitOptions): string {
  const signatures = usesOf(api, side).map(({ interceptor, methods }) =>
    printSignature(file, api, side, interceptor, side === "server" ? printAuth(file, methods) : "undefined", options),
  );
  return signatures.length > 0 ? `export interface ${interfaces[side].name} ${tall("{", signatures, "}", ";")}` : "";
}

function printDesign(file: SourceFile, interceptor: Interceptor): string {
  const { name, reads, writes } = interceptor;
  const names = (fields: readonly Field[]): string | undefined =>
    fields.length > 0 ? literal(fields.map((field) => field.name)) : undefined;
  const design = tallLiteral({
    name: literal(name),
    readPayload: names(reads.payload),
    writePayload: names(writes.payload),
    writeResult: names(writes.result),
    seesResult: reads.result.length + writes.result.length > 0 ? "true" : undefined,
  });
  const type = file.type(internal("shared", "InterceptorDesign"));
  return `export const ${interceptorDesign(interceptor).name}: ${type} = ${design};`;
}

/** `interceptors.ts`: what each side implements, and the fields that each interceptor declares. */
export function emitInterceptors(api: Api, options: EmitOptions): GeneratedFile[] {
  // The type parameter `R` is among them, so that it hides no type of the design.
  const declared = ["R", ...interceptorExports(api), ...api.interceptors.map((each) => interceptorDesign(each).name)];
  return emitModule("interceptors.ts", options, declared, (file) => [
    printInterface(file, api, "server", options),
    printInterface(file, api, "client", options),
    ...api.interceptors.map((interceptor) => printDesign(file, interceptor)),
  ]);
}
