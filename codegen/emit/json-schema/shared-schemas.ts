import type { ReferenceObject, SchemaObject } from "openapi3-ts/oas31";
import type { Api } from "../../model/api.js";
import type { NamedType, NamedTypes, Type } from "../../model/types.js";
import { contains, leadingTo, reachable } from "../../model/walk.js";
import { compareText, freeName } from "../../print/identifiers.js";
import { componentKey, unlessEmpty } from "./objects.js";
import { schemaOf, type Form } from "./schema.js";

/** The named types whose schema in a request is not their schema in a response. */
function twoFormed(types: NamedTypes): Set<string> {
  const differs = (part: Type): boolean =>
    part.kind === "bigint" || (part.kind === "object" && part.fields.some((field) => field.default !== undefined));
  return leadingTo((type) => contains(type, differs), types);
}

/** One section of `components`. */
export class Section<Member> {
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

/** The `components.schemas` of a document: only what its methods refer to. */
export class SharedSchemas {
  readonly api: Api;
  readonly request: Form;
  readonly response: Form;
  readonly schemas: Section<SchemaObject>;
  /** Named types that are used, by key. They are converted last, so that a long chain of them takes no stack. */
  readonly #used = new Map<string, () => SchemaObject>();

  /** A type that is in `responseTypes` and differs in a request gets a second schema for requests. */
  constructor(api: Api, responseTypes: Iterable<Type | null | undefined>, draft: Form["draft"]) {
    const { types } = api;
    const inResponses = reachable(responseTypes, types);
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
    this.request = {
      isRequest: true,
      draft,
      types,
      refer: (name) => this.#refer(name, this.request, inputKeys.get(name)),
    };
    this.response = { isRequest: false, draft, types, refer: (name) => this.#refer(name, this.response) };
  }

  /** Call it once every method is described. */
  finishSchemas(): Record<string, SchemaObject> | undefined {
    for (const [key, make] of this.#used) this.schemas.members.set(key, make());
    return this.schemas.sorted();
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
