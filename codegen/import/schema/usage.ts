import type { OpenApiDocument } from "../../document/document.js";
import { child, entries, fields, isObject, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { partsOf, withoutExtensions, type Kind } from "../../document/structure.js";
import { takesOtherTypes } from "./coverage.js";

export type Direction = "request" | "response";

/** Whether each schema of a document is used in requests, in responses or in both. */
export class Usage {
  readonly #document: OpenApiDocument;
  readonly #reached = { request: new Set(), response: new Set(), multipart: new Set(), other: new Set() };
  readonly #holders = new Map<unknown, unknown[]>();
  readonly #oneWay = new Set<unknown>();
  readonly #twoForms: ReadonlySet<unknown>;
  readonly #parts = new Map<unknown, unknown[]>();
  readonly #sentAsJson: ReadonlySet<unknown>;
  readonly #readByType: ReadonlySet<unknown>;
  /** The schemas of whole values: not those that a reference names, or that are merged with others. */
  readonly #values = new Map<unknown, Node>();
  readonly #widening: ReadonlySet<unknown>;
  readonly #holdsWidening: ReadonlySet<unknown>;
  readonly #inUniqueItem: ReadonlySet<unknown>;
  readonly #mayBeNeeded: ReadonlySet<unknown>;

  constructor(document: OpenApiDocument, operations: readonly Operation[], webhooks: readonly Operation[]) {
    this.#document = document;
    // Callers read a webhook's body, as they do a response.
    for (const { node } of webhooks)
      this.#reach(document.follow(child(node, "requestBody")), "body", "response", "other");
    for (const { node, parameters } of operations) {
      for (const parameter of parameters) this.#reach(parameter, "parameter", "request", "other");
      for (const [mediaType, media] of entries(child(document.follow(child(node, "requestBody")), "content")))
        this.#reach(media, "media", "request", /^multipart\//i.test(mediaType) ? "multipart" : "other");
      for (const [, response] of withoutExtensions(child(node, "responses")))
        this.#reach(response, "body", "response", "other");
    }
    const contentOf = (holder: Node): [string, Node][] => entries(child(document.follow(holder), "content"));
    const isTyped = ([mediaType]: [string, Node]): boolean => /xml|urlencoded|^multipart\/|csv/i.test(mediaType);
    const parameters = operations.flatMap((operation) => operation.parameters);
    const requests = [...parameters, ...operations.map(({ node }) => child(node, "requestBody"))].map(contentOf);
    const responses = operations.flatMap(({ node }) =>
      entries(child(node, "responses")).map(([, each]) => contentOf(each)),
    );
    this.#sentAsJson = this.#withParts(requests.flat().flatMap((entry) => (isTyped(entry) ? [] : [entry[1].value])));
    // The media types of one body share its type.
    const typed = [...requests, ...responses].filter((content) => content.some(isTyped)).flat();
    this.#readByType = this.#withParts([
      ...typed.map(([, media]) => media.value),
      ...parameters.map((parameter) => fields(parameter).schema),
    ]);
    const inParameters = this.#withParts(parameters.flatMap(contentOf).map(([, media]) => media.value));
    const inBoth = [...this.#values.values()].filter(
      (node) => this.isSentAsJson(node) && this.isReadByType(node) && !inParameters.has(node.value),
    );
    this.#widening = new Set(inBoth.filter((node) => takesOtherTypes(node, document)).map(({ value }) => value));
    this.#holdsWidening = this.#withHolders(this.#widening);
    this.#inUniqueItem = this.#withParts(
      [...this.#reached.request].filter((value) => isObject(value) && value.uniqueItems === true),
    );
    const answers = [...this.#reached.response].filter(isObject);
    const counted = answers.filter(({ minProperties }) => Number(minProperties) > 0);
    this.#mayBeNeeded = this.#withParts([
      ...answers.filter(({ uniqueItems, minItems }) => uniqueItems === true && Number(minItems) > 1),
      // The count may be one part of an `allOf`.
      ...counted.flatMap((value) => [value, ...(this.#holders.get(value) ?? [])]),
    ]);
    // A schema that is `readOnly` as a whole has one form. It is the object with such a field that has two.
    const marked = this.#withHolders(this.#oneWay);
    const hasMarkedField = (value: unknown): boolean =>
      isObject(value) &&
      isObject(value.properties) &&
      Object.values(value.properties).some((field) => marked.has(field));
    this.#twoForms = this.#withHolders([...marked].filter(hasMarkedField));
  }

  /** The one direction in which the schema travels, if it has just one. */
  directionOf({ value }: Node): Direction | undefined {
    const inRequest = this.#reached.request.has(value);
    return inRequest === this.#reached.response.has(value) ? undefined : inRequest ? "request" : "response";
  }

  /** Whether it needs two types: it is used both ways, and has a `readOnly` or `writeOnly` field. */
  hasTwoForms(node: Node): boolean {
    return this.#twoForms.has(node.value) && this.directionOf(node) === undefined;
  }

  isInMultipart({ value }: Node): boolean {
    return this.#reached.multipart.has(value);
  }

  isMultipartOnly({ value }: Node): boolean {
    return this.#reached.multipart.has(value) && !this.#reached.other.has(value);
  }

  isSentAsJson({ value }: Node): boolean {
    return this.#sentAsJson.has(value);
  }

  /** Whether it travels where only its type says how to read it: in a parameter, a form or XML. */
  isReadByType({ value }: Node): boolean {
    return this.#readByType.has(value);
  }

  /** Whether it is read by its type in one place, and takes values of other types in a request's JSON body. */
  widensInJson({ value }: Node): boolean {
    return this.#widening.has(value);
  }

  /** Whether it holds such a schema, and so needs a type of its own for JSON. */
  hasWideForm({ value }: Node): boolean {
    return this.#holdsWidening.has(value);
  }

  isInUniqueItem({ value }: Node): boolean {
    return this.#inUniqueItem.has(value);
  }

  /** Whether an answer may need it although it is optional: to have enough keys, or items that differ. */
  mayBeNeeded({ value }: Node): boolean {
    return this.#mayBeNeeded.has(value);
  }

  #withParts(starts: Iterable<unknown>): Set<unknown> {
    const all = new Set(starts);
    for (const value of all) for (const part of this.#parts.get(value) ?? []) all.add(part);
    return all;
  }

  #withHolders(schemas: Iterable<unknown>): Set<unknown> {
    const all = new Set(schemas);
    for (const schema of all) for (const holder of this.#holders.get(schema) ?? []) all.add(holder);
    return all;
  }

  #reach(start: Node, startKind: Kind, direction: Direction, form: "multipart" | "other"): void {
    const pending: [Node, Kind][] = [[start, startKind]];
    for (const [node, kind] of pending) {
      const { value } = node;
      if (!isObject(value) || (this.#reached[direction].has(value) && this.#reached[form].has(value))) continue;
      this.#reached[direction].add(value);
      this.#reached[form].add(value);
      if (fields(node).readOnly === true || fields(node).writeOnly === true) this.#oneWay.add(value);
      const target = this.#document.target(node);
      const parts = partsOf(node, kind);
      for (const [part, partKind] of parts)
        if (partKind === "schema" && !/\/(all|any|one)Of\/\d+$/.test(part.place)) this.#values.set(part.value, part);
      if (target) parts.push([target, kind]);
      this.#parts.set(
        value,
        parts.map(([part]) => part.value),
      );
      for (const part of parts) {
        const holders = this.#holders.get(part[0].value);
        if (holders) holders.push(value);
        else this.#holders.set(part[0].value, [value]);
        pending.push(part);
      }
    }
  }
}
