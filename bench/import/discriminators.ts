// What OpenAPI says of a discriminator, for Ajv: the tag is required, and chooses the one schema that the value must fit.
import { follow, type Json } from "./references.js";

const prefix = "#/components/schemas/";

export class Discriminators {
  readonly #document: Json;
  readonly #components: [reference: string, schema: Json][];
  /** The parts of the schemas that build on others. */
  readonly #inherited: Set<Json>;

  constructor(document: Json) {
    this.#document = document;
    const components = Object.entries<Json>(document.components?.schemas ?? {});
    this.#components = components.map(([name, schema]) => [prefix + name, schema]);
    this.#inherited = new Set(components.flatMap(([, schema]) => schema?.allOf ?? []));
  }

  /** Whether this reference is to a parent, and means only the parent's own fields. */
  inherits(reference: Json): boolean {
    const parent = follow(this.#document, reference);
    if (!parent?.discriminator || !this.#inherited.has(reference)) return false;
    return (parent.oneOf ?? parent.anyOf ?? []).every((member: Json) => this.#lineOf(member).includes(parent));
  }

  /** Each member, with the values of the tag that choose it. A parent's members are the schemas that build on it. */
  choices(schema: Json): [member: Json, values: unknown[]][] {
    const { propertyName, mapping = {} } = schema.discriminator;
    const mapped = Object.entries<string>(mapping).map(
      ([value, to]) => [value, { $ref: to.startsWith("#") ? to : prefix + to }] as const,
    );
    const heirs = this.#components
      .filter(([, each]) => this.#lineOf(each).includes(schema))
      .map(([$ref]) => ({ $ref }));
    const members: Json[] = schema.oneOf ?? schema.anyOf ?? heirs;
    return members.map((member) => {
      const own = follow(this.#document, member);
      const named = mapped.filter(([, to]) => follow(this.#document, to) === own).map(([value]) => value);
      // A member may list its own values, in place of its name.
      const listed = this.#lineOf(member)
        .filter((part) => part !== schema)
        .flatMap((part) => this.#lineOf(part.properties?.[propertyName]))
        .flatMap((tag) => tag.enum ?? ("const" in tag ? [tag.const] : []));
      const name = own?.["x-ms-discriminator-value"] ?? own?.["x-discriminator-value"] ?? member.$ref?.split("/").pop();
      if (named.some((value) => listed.length === 0 || listed.includes(value))) return [member, named];
      if (own === schema && schema.properties?.[propertyName]?.enum) {
        const taken = [...mapped.map(([value]) => value), ...heirs.map(({ $ref }) => $ref.slice(prefix.length))];
        return [member, schema.properties[propertyName].enum.filter((value: string) => !taken.includes(value))];
      }
      return [member, listed.length > 0 && !listed.includes(name) ? listed : [name]];
    });
  }

  /** The schemas that hold wherever this one does. */
  #lineOf(start: Json): Json[] {
    const line = new Set([follow(this.#document, start)]);
    for (const schema of line) for (const part of schema?.allOf ?? []) line.add(follow(this.#document, part));
    return [...line].filter((schema) => typeof schema === "object" && schema !== null);
  }
}
