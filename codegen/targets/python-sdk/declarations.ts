// The classes and aliases of an SDK. Python has no unnamed objects, so each is named after where it stands.
import type { Api, Method } from "../../model/api.js";
import type { Field, ObjectType, Type } from "../../model/types.js";
import { children, deref, walk } from "../../model/walk.js";
import { capitalWords, freeName } from "../../print/identifiers.js";
import { className, snakeCase } from "./names.js";

export interface Declaration {
  readonly name: string;
  readonly type: Type;
  /** Where it is in the design, for a diagnostic. */
  readonly place: string;
  /** The name of what callers may give for it: a typed dict, or an alias that takes those. */
  param?: string;
}

/** Declarations that refer to each other, and so share a file. */
export interface TypeModule {
  readonly name: string;
  readonly declarations: readonly Declaration[];
}

/** The payload, where its fields are the method's arguments. */
export function argumentsOf({ payload }: Method, { types }: Api): ObjectType | undefined {
  const target = payload && deref(payload, types);
  return target?.kind === "object" ? target : undefined;
}

/** The first of each name. */
export function sharedParams({ services }: Api): Field[] {
  const fields = services.flatMap(({ methods }) =>
    methods.flatMap(({ params = [] }) => params.map(({ field }) => field)),
  );
  return [...new Map(fields.toReversed().map((field) => [field.name, field])).values()].reverse();
}

/** The types inside one, each with what it adds to a name and to a place. */
function partsOf(type: Type): [type: Type, suffix: string, step: string][] {
  if (type.kind === "object") {
    const rest = typeof type.rest === "string" ? [] : [type.rest];
    return [
      ...type.fields.map(({ name, type }): [Type, string, string] => [type, capitalWords(name) || "Field", `.${name}`]),
      ...rest.map((type): [Type, string, string] => [type, "Value", ""]),
    ];
  }
  const suffix = (index: number): string => {
    if (type.kind === "union") return capitalWords(String(type.tag?.values[index]?.[0] ?? "")) || `Option${index + 1}`;
    return type.kind === "nullable" ? "" : type.kind === "record" ? "Value" : "Item";
  };
  return children(type).map((part, index) => [part, suffix(index), ""]);
}

export class Declarations {
  readonly api: Api;
  /** In order: a module imports only those before it. */
  readonly modules: TypeModule[] = [];
  readonly #names = new Set<string>();
  readonly #named = new Map<string, Declaration>();
  readonly #objects = new Map<Type, Declaration>();
  readonly #modules = new Map<Declaration, TypeModule>();

  constructor(api: Api) {
    this.api = api;
    for (const { name, type } of api.types.values()) this.#named.set(name, this.#declare(type, name, name));
    for (const { name, type, place } of this.#named.values()) this.#visitParts(type, name, place, "Value");
    const inputs: (Type | undefined)[] = [];
    for (const service of api.services) {
      for (const method of service.methods) {
        this.#visitMethod(method, `${service.name}.${method.name}`);
        const given = argumentsOf(method, api);
        inputs.push(...(given ? children(given) : [method.payload]), method.streamingPayload);
      }
    }
    for (const { className, name, meta, body } of api.errors)
      this.#visit(body ?? meta, className.replace(/Error$/, "") + (body ? "Body" : "Meta"), `error ${name}`);
    for (const { type, payload } of api.webhooks) this.#visit(payload, `${capitalWords(type)}Data`, `webhook ${type}`);
    this.#nameParams(inputs);
    this.#group();
  }

  get all(): Declaration[] {
    return [...new Set([...this.#named.values(), ...this.#objects.values()])];
  }

  /** Of a reference or an object. */
  of(type: Type): Declaration | undefined {
    return type.kind === "ref" ? this.#named.get(type.name) : this.#objects.get(type);
  }

  moduleOf(declaration: Declaration): TypeModule | undefined {
    return this.#modules.get(declaration);
  }

  /** Those that its own text names. */
  usedBy({ type }: Declaration): Declaration[] {
    const inside = (part: Type): Declaration[] => [this.of(part) ?? children(part).flatMap(inside)].flat();
    return type.kind === "ref" ? inside(type) : children(type).flatMap(inside);
  }

  #free(name: string): string {
    const free = freeName(className(name), (other) => this.#names.has(other));
    this.#names.add(free);
    return free;
  }

  #declare(type: Type, name: string, place: string): Declaration {
    const declaration = { name: this.#free(name), type, place };
    if (type.kind === "object") this.#objects.set(type, declaration);
    return declaration;
  }

  #visit(type: Type | null | undefined, name: string, place: string): void {
    if (!type || this.of(type)) return;
    this.#visitParts(type, type.kind === "object" ? this.#declare(type, name, place).name : name, place);
  }

  #visitParts(type: Type, name: string, place: string, otherwise = ""): void {
    for (const [part, suffix, step] of partsOf(type)) this.#visit(part, name + (suffix || otherwise), place + step);
  }

  #visitMethod(method: Method, place: string): void {
    const { typeName, payload, result, streamingPayload, streamingResult, views = [] } = method;
    if (payload?.kind === "object") this.#visitParts(payload, typeName, `${place} payload`);
    else this.#visit(payload, `${typeName}Payload`, `${place} payload`);
    this.#visit(result, `${typeName}Result`, `${place} result`);
    this.#visit(streamingPayload, `${typeName}Input`, `${place} streamingPayload`);
    this.#visit(streamingResult, `${typeName}Message`, `${place} streamingResult`);
    for (const { name, type } of views) this.#visit(type, `${typeName}${capitalWords(name)}View`, `${place} result`);
  }

  #nameParams(inputs: readonly (Type | undefined)[]): void {
    const { types } = this.api;
    const differs = ({ kind }: Type): boolean =>
      ["object", "array", "tuple", "record", "file", "byteStream"].includes(kind);
    const written = new Set([...walk(inputs, types)].map((type) => this.of(type)));
    for (const declaration of this.all.filter((each) => written.has(each))) {
      const { type, name } = declaration;
      // A typed dict cannot have other keys.
      const hasParam = type.kind === "object" ? typeof type.rest === "string" : [...walk([type], types)].some(differs);
      if (hasParam) declaration.param = this.#free(`${name}Param`);
    }
  }

  /** Finds the strongly connected components, by Tarjan's algorithm. */
  #group(): void {
    const stack: Declaration[] = [];
    const depths = new Map<Declaration, number>();
    const files = new Set<string>();
    const visit = (declaration: Declaration): number => {
      if (this.#modules.has(declaration)) return Infinity;
      const known = depths.get(declaration);
      if (known !== undefined) return known;
      const depth = stack.push(declaration) - 1;
      depths.set(declaration, depth);
      const lowest = Math.min(depth, ...this.usedBy(declaration).map(visit));
      if (lowest < depth) return lowest;
      const name = freeName(`_${snakeCase(declaration.name).slice(0, 60)}`, (other) => files.has(other));
      const module = { name, declarations: stack.splice(depth) };
      files.add(name);
      this.modules.push(module);
      for (const each of module.declarations) this.#modules.set(each, module);
      return Infinity;
    };
    this.all.forEach(visit);
  }
}
