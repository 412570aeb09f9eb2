import type { ComponentsObject, ReferenceObject, ResponseObject, SchemaObject } from "openapi3-ts/oas31";
import { typesIn, type Api, type HttpApi } from "../../../model/api.js";
import type { NamedType, NamedTypes, Type } from "../../../model/types.js";
import { contains, leadingTo, reachable } from "../../../model/walk.js";
import { compareText, freeName } from "../../../print/identifiers.js";
import { errorParts } from "./error-parts.js";
import { componentKey, defined, unlessEmpty } from "./objects.js";
import { schemaOf, type Form } from "./schema.js";

/** The named types whose schema in a request is not their schema in a response. */
function twoFormed(types: NamedTypes): Set<string> {
  const differs = (part: Type): boolean =>
    part.kind === "bigint" || (part.kind === "object" && part.fields.some((field) => field.default !== undefined));
  return leadingTo((type) => contains(type, differs), types);
}

function responseTypes(api: HttpApi): (Type | null | undefined)[] {
  const methods = api.services.flatMap((service) => service.methods).filter((method) => method.operation);
  const errors = [...new Set(methods.flatMap((method) => method.errors))];
  const successes = methods.flatMap((method) => method.http.successes);
  const parameters = [
    ...successes.flatMap((success) => success.parameters),
    ...errors.flatMap((error) => [...error.headers, ...error.declaredHeaders]),
  ];
  return [
    ...methods.flatMap((method) => (method.http.stream ? [method.result, ...typesIn(method, "streamingResult")] : [])),
    ...successes.map((success) => success.body?.type),
    ...errors.flatMap((error) => Object.values(errorParts(error, api.types))),
    ...parameters.map(({ field }) => field.type),
  ];
}

/** One section of `components`. */
class Section<Member> {
  readonly members = new Map<string, Member>();
  readonly #references = new Map<string, string>();
  readonly #taken: Set<string>;
  readonly #name: string;

  constructor(name: string, reserved: Iterable<string> = []) {
    this.#name = name;
    this.#taken = new Set(reserved);
  }

  /** A reference to what `identity` stands for. On first use it takes a free key near the wanted one. */
  share(identity: string, wanted: string, make: () => Member): ReferenceObject {
    let $ref = this.#references.get(identity);
    if ($ref === undefined) {
      const key = freeName(componentKey(wanted), (name) => this.#taken.has(name));
      this.#taken.add(key);
      this.#references.set(identity, ($ref = `#/components/${this.#name}/${key}`));
      this.members.set(key, make());
    }
    return { $ref };
  }

  sorted(): Record<string, Member> | undefined {
    return unlessEmpty(Object.fromEntries([...this.members].sort(([left], [right]) => compareText(left, right))));
  }
}

/** Collects what operations refer to, so that the document holds nothing that only hidden ones use. */
export class Components {
  readonly api: Api;
  readonly request: Form;
  readonly response: Form;
  readonly schemas: Section<SchemaObject>;
  readonly responses = new Section<ResponseObject>("responses");
  /** Named types that are used, by key. They are converted last, so that a long chain of them takes no stack. */
  readonly #used = new Map<string, () => SchemaObject>();

  constructor(api: HttpApi) {
    const { types } = api;
    const inResponses = reachable(responseTypes(api), types);
    const keys = new Set([...types.values()].map(({ component }) => component));
    const inputKeys = new Map<string, string>();
    for (const name of twoFormed(types)) {
      if (!inResponses.has(name)) continue;
      const key = freeName(`${types.get(name)?.component ?? name}Input`, (candidate) => keys.has(candidate));
      inputKeys.set(name, key);
      keys.add(key);
    }
    this.api = api;
    this.schemas = new Section("schemas", keys);
    this.request = { isRequest: true, types, refer: (name) => this.#refer(name, this.request, inputKeys.get(name)) };
    this.response = { isRequest: false, types, refer: (name) => this.#refer(name, this.response) };
  }

  /** Call it once every operation is made. */
  finish(): ComponentsObject {
    for (const [key, make] of this.#used) this.schemas.members.set(key, make());
    return defined<ComponentsObject>({ schemas: this.schemas.sorted(), responses: this.responses.sorted() });
  }

  #refer(name: string, form: Form, inputKey?: string): string {
    const { component, type } = this.api.types.get(name) as NamedType;
    const key = inputKey ?? component;
    if (!this.#used.has(key)) {
      this.#used.set(key, () => ({ ...schemaOf(type, form), ...(inputKey && { "x-goats-input-of": component }) }));
    }
    return `#/components/schemas/${key}`;
  }
}
