import { child, entries, fields, items, pointerKeys, text, type Node } from "../../document/node.js";
import { lowerWords, Namespace, pascalCase, words, type Constants } from "../names.js";
import { call, ifAny, spelling, type Code, type Constant } from "../print/output.js";
import { fieldCode, schemaCode } from "../print/zod.js";
import { readSchema } from "../schema/read-schema.js";
import { objectOf, resolved } from "../schema/type.js";
import { finish, type Reading } from "../source.js";
import { mediaOf, noteUnreadMedia, type Media } from "./content.js";
import { placement, type Parameter } from "./parameters.js";
import { readHeaders, statusName, tellingDescription, type Response } from "./responses.js";

type Options = Readonly<Record<string, unknown>>;

/** A method that has an error. */
interface Owner {
  readonly service: string;
  readonly method: string;
}

interface Declared {
  readonly name: string;
  /** `undefined` if it can be derived from the name. */
  className: string | undefined;
  readonly owners: Owner[];
  readonly constant: Omit<Constant, "name"> & { name: string };
}

/** The design's errors. Equivalent responses share one. */
export class Errors {
  readonly #known = new Map<string, Declared>();
  readonly #exports: Namespace;
  readonly #constants: Constants;
  readonly #generic: ReadonlySet<string>;

  /** `generic` holds the places of the responses whose own names say nothing of an error's cause. */
  constructor(exports: Namespace, constants: Constants, generic: ReadonlySet<string>) {
    this.#generic = generic;
    this.#exports = exports;
    this.#constants = constants;
  }

  read(responses: readonly Response[], owner: Owner, reading: Reading): Constant[] {
    if (reading.source.isOwn) return responses.flatMap((response) => this.#readOwn(response, owner, reading));
    const names = new Namespace();
    return responses
      .filter(({ isSuccess }) => !isSuccess)
      .flatMap((response) => {
        const { status, node } = response;
        const headers = declared(readHeaders(node, reading, new Namespace()));
        return bodiesOf(node, reading).map((media, index) => {
          const wanted = this.#generic.has(node.place) ? statusName(status) : nameOf(response);
          const variant =
            index === 0 ? wanted : `${wanted}_${lowerWords(media?.mediaType.replace(/^.*\/|\+json$/g, "") ?? "", "_")}`;
          const name = names.take([variant, `${variant}_${status}`]);
          const body = media ? schemaCode(readSchema(child(media.node, "schema"), reading)) : null;
          const contentType = media?.mediaType === "application/json" ? undefined : media?.mediaType;
          finish(reading.source);
          return this.#declare(
            name,
            { status, description: tellingDescription(response), body, contentType, headers },
            owner,
          );
        });
      });
  }

  #readOwn({ status, node }: Response, owner: Owner, reading: Reading): Constant[] {
    return items(child(node, "x-goats-errors")).map((entry) => {
      const { description, temporary, timeout, fault, contentType } = fields(entry);
      const all = readHeaders(node, reading, new Namespace());
      const placed = entries(child(entry, "headers")).flatMap(([name, wire]) =>
        all
          .filter((header) => header.name === wire.value)
          .map((header) => ({ ...header, field: { ...header.field, name } })),
      );
      const thrown = all.filter(({ name }) =>
        items(child(entry, "declaredHeaders")).some(({ value }) => value === name),
      );
      const data = (key: string): Code | null | undefined => {
        const schema = child(entry, key);
        if (schema.value === null) return null;
        if (schema.value === undefined && (key === "body" || "body" in fields(entry) || placed.length === 0))
          return undefined;
        const type = schema.value === undefined ? objectOf([]) : readSchema(schema, reading);
        const object = resolved(type);
        if (placed.length === 0 || object.kind !== "object") return schemaCode(type);
        return schemaCode({
          kind: "object",
          rest: object.rest,
          fields: [...object.fields, ...placed.map(({ field }) => field)],
        });
      };
      const wireNames = Object.fromEntries(placed.map(({ name, field }) => [field.name, name]));
      const headers = thrown.length === 0 ? placement(placed) : { ...wireNames, ...declared(thrown) };
      const options = {
        status,
        description,
        type: text(entry, "type"),
        title: text(entry, "title"),
        temporary,
        timeout,
        fault,
        meta: data("meta"),
        body: data("body"),
        contentType,
        headers,
      };
      return this.#declare(text(entry, "name") ?? statusName(status), options, owner, text(entry, "className"));
    });
  }

  #declare(name: string, options: Options, owner: Owner, designed?: string): Constant {
    const key = designed ?? spelling([name, options]);
    const error: Declared = this.#known.get(key) ?? {
      name,
      className: designed,
      owners: [],
      constant: {
        name,
        role: "error",
        code: (output) => call("error", name, { ...options, className: error.className })(output),
      },
    };
    this.#known.set(key, error);
    error.owners.push(owner);
    return error.constant;
  }

  /** Names the constants and classes once all errors are read. On a clash, the most used error keeps the name. */
  chooseNames(): void {
    for (const error of [...this.#known.values()].sort((left, right) => right.owners.length - left.owners.length)) {
      const stem = pascalCase(error.name, "status").replace(/(?<=.)Error$/, "");
      const others = prefixesOf(error.owners).map((prefix) => prefix + stem);
      const className =
        error.className ?? `${this.#exports.take([stem, ...others], (taken) => [`${taken}Error`])}Error`;
      const isImplied = className === `${stem}Error` && error.name === lowerWords(error.name, "_");
      error.constant.name = this.#constants.take(
        isImplied ? error.name : className.replace(/(?<=.)Error$/, ""),
        "Error",
      );
      error.className = isImplied ? undefined : className;
    }
  }
}

/** Prefixes that could make an error's name unique, shortest first. */
function prefixesOf(owners: readonly Owner[]): string[] {
  const [first] = owners;
  if (!first) return [];
  const [service, method] = [pascalCase(first.service, "service"), pascalCase(first.method, "call")];
  return owners.every((owner) => owner.service === first.service) ? [service, method, service + method] : [method];
}

function declared(headers: readonly Parameter[]): Record<string, Code> | undefined {
  return ifAny(Object.fromEntries(headers.map(({ name, field }) => [name, fieldCode(field)])));
}

/** A shared response's own name, or a description that is short enough to be one, or else the status in words. */
function nameOf(response: Response): string {
  const [section, key] = pointerKeys(response.node.place)
    .slice(-3)
    .filter((part) => part !== "components");
  const shared = section === "responses" ? key : undefined;
  const fitting = [shared, tellingDescription(response)].find(
    (candidate) => candidate && /^[A-Za-z][\w .-]*$/.test(candidate) && words(candidate).length <= 5,
  );
  return fitting ? lowerWords(fitting, "_") : statusName(response.status);
}

/** An error's body is JSON, so each JSON media type is an error of its own. `undefined` stands for no body. */
function bodiesOf(response: Node, reading: Reading): (Media | undefined)[] {
  const all = mediaOf(response);
  const json = all.filter(({ family }) => family === "json");
  const kept = json.length > 0 ? json : all.slice(0, 1).map((media) => ({ ...media, mediaType: "application/json" }));
  for (const media of all) {
    if (media.family === "json") noteUnreadMedia(media, reading);
    else reading.notes.add("contract", media.node, "An error's body is JSON, and never this media type.");
  }
  return kept.length > 0 ? kept : [undefined];
}
