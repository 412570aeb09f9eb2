import { child, entries, fields, items, pointerKeys, text, type Node } from "../../document/node.js";
import { lowerWords, Namespace, pascalCase, words, type Constants } from "../names.js";
import { call, ifAny, spelling, type Code, type Constant } from "../print/output.js";
import { fieldCode, schemaCode } from "../print/zod.js";
import { readSchema } from "../schema/read-schema.js";
import { objectOf, plainString, representing, resolved, type Type } from "../schema/type.js";
import { finish, type Reading } from "../source.js";
import { contentTypeOption, mediaOf, readContents, type Content } from "./content.js";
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

  read(responses: readonly Response[], owner: Owner, isGoa: boolean, reading: Reading): Constant[] {
    if (reading.source.isOwn) return responses.flatMap((response) => this.#readOwn(response, owner, reading));
    const names = new Namespace();
    return responses
      .filter(({ isSuccess }) => !isSuccess)
      .flatMap((response) => {
        const { range, node } = response;
        const status = range ?? response.status;
        const headers = declared(readHeaders(node, reading, new Namespace()));
        // What the document says of a `default` that is also the success is not about errors.
        const isShared = responses.some((other) => other.isSuccess && other.node === node && range === "default");
        const told = isShared ? undefined : tellingDescription(response);
        // Goa puts an error's name before its description.
        const [, designed, description = told] = (isGoa && /^([A-Za-z][\w-]*): (.*)$/s.exec(told ?? "")) || [];
        const wanted = designed ?? (this.#generic.has(node.place) || isShared ? plainName(response) : nameOf(response));
        if (hasStandardBody(node, reading))
          return this.#declare(
            names.take([wanted, `${wanted}_${String(status).toLowerCase()}`]),
            { status, description, headers },
            owner,
          );
        const contents = bodiesOf(node, reading);
        const errorNames = new Map<string | undefined, string>();
        return (contents.length > 0 ? contents : [undefined]).map((content, index) => {
          const variant = content && index > 0 ? `${wanted}_${content.name}` : wanted;
          const name = names.take([variant, `${variant}_${String(status).toLowerCase()}`]);
          for (const mediaType of content?.mediaTypes ?? []) errorNames.set(mediaType, name);
          const body = content ? schemaCode(representing(content.type, errorNames.get(content.represents))) : null;
          const contentType = content && contentTypeOption(content.mediaTypes);
          finish(reading.source);
          return this.#declare(name, { status, description, body, contentType, headers }, owner);
        });
      });
  }

  #readOwn({ status, range, node }: Response, owner: Owner, reading: Reading): Constant[] {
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
        const written = schema.value === undefined ? objectOf([]) : readSchema(schema, reading);
        const type = representing(written, text(entry, "represents"));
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
        status: range ?? status,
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

const rangeNames = new Map([
  ["4XX", "client_failure"],
  ["5XX", "server_failure"],
  ["default", "unexpected"],
]);

function plainName({ status, range }: Response): string {
  return rangeNames.get(range ?? "") ?? statusName(status);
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
  return fitting ? lowerWords(fitting, "_") : plainName(response);
}

/** Goa's standard body is goats' too. Goa 1 gave the same media type other fields. */
function hasStandardBody(response: Node, { source }: Reading): boolean {
  const [media, other] = mediaOf(response);
  if (media?.mediaType !== "application/vnd.goa.error" || other) return false;
  const schema = source.document.follow(child(media.node, "schema"));
  return schema.value === undefined || "name" in fields(child(schema, "properties"));
}

const rawBytes: Type = { kind: "bytes", checks: [] };

const isText = (mediaType: string): boolean =>
  !/^(image|audio|video|font|multipart)\/|^(?!\*|application).*\*|urlencoded$/.test(mediaType);

/** `bytes()` needs one media type to be labelled with, and is base64 under a name that ends like JSON's. */
const holdsBytes = (mediaType: string): boolean => !/\*|^multipart\/|[/+.-](json|msgpack)$/.test(mediaType);

/** Each body is an error of its own. Raw ones are joined: as text, as bytes, and as bytes that represent another. */
function bodiesOf(response: Node, reading: Reading): Content[] {
  const all = readContents(response, reading);
  const raw = new Map<string, Content>();
  for (const { type, mediaTypes, name, represents } of all) {
    if (type.kind !== "byteStream") continue;
    for (const mediaType of mediaTypes) {
      const node = mediaOf(response).find((media) => media.mediaType === mediaType)?.node ?? response;
      const { format, contentEncoding } = fields(reading.source.document.follow(child(node, "schema")));
      const needsBytes = represents !== undefined || format === "binary" || !isText(mediaType);
      if (!needsBytes && (format ?? contentEncoding) !== undefined)
        reading.notes.add("contract", node, "This error's body is any text, so its format is left out.");
      const isBytes = needsBytes && holdsBytes(mediaType);
      if (needsBytes && !isBytes)
        reading.notes.add("contract", node, "An error's body cannot be raw bytes under this media type.");
      if (!isBytes && !isText(mediaType)) continue;
      const key = isBytes ? (represents ?? "bytes") : "text";
      const known = raw.get(key);
      const own = isBytes ? { type: rawBytes, represents } : { type: plainString };
      raw.set(key, { ...own, mediaTypes: [...(known?.mediaTypes ?? []), mediaType], name: known ? "data" : name });
    }
  }
  return [...all.filter(({ type }) => type.kind !== "byteStream"), ...raw.values()];
}
