import { freeName } from "../../print/identifiers.js";
import { child, entries, fields, text, type Node } from "../../document/node.js";
import type { Operation } from "../../document/operations.js";
import { httpMethods } from "../../document/structure.js";
import { keys, Notes } from "../notes.js";
import { ifAny, type Constant } from "../print/output.js";
import { schemaCode } from "../print/zod.js";
import { docsOf } from "../schema/annotate.js";
import type { Source } from "../source.js";
import { basePathOf, serversOf, urlsOf } from "./servers.js";
import type { Errors } from "./errors.js";
import { tagsOf, type PlannedService } from "./plan.js";
import { readRequest, type Route } from "./request.js";
import { responsesOf } from "./responses.js";
import { readResult } from "./result.js";
import type { Schemes } from "./security.js";

/** What the methods of a design share. */
export interface Shared {
  readonly source: Source;
  readonly errors: Errors;
  readonly schemes: Schemes;
  /** The operation ids that earlier methods have taken. */
  readonly operationIds: Set<string>;
  readonly notesOf: (operation: Operation) => Notes;
}

/** A method, before the options that it shares with others are hoisted to its service. */
export interface Method {
  readonly name: string;
  readonly routes: readonly Route[];
  readonly errors: readonly Constant[];
  readonly security: unknown;
  readonly tags: readonly string[];
  /** Its options that come before `errors`. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Without the route. */
  readonly http: Readonly<Record<string, unknown>>;
  /** Without the tags. */
  readonly openapi: Readonly<Record<string, unknown>>;
}

const readInOperation = keys(
  "tags summary description externalDocs operationId parameters requestBody responses deprecated security servers",
);
const readInPathItem = new Set([
  ...httpMethods,
  ...keys("additionalOperations parameters summary description servers"),
]);

export function readMethod(
  name: string,
  operations: readonly [Operation, ...Operation[]],
  service: PlannedService,
  shared: Shared,
): Method {
  const { source } = shared;
  const [operation] = operations;
  const { node, pathItem } = operation;
  const notes = shared.notesOf(operation);
  const extensions = extensionsOf(node, notes);
  notes.addUnread(node, new Set([...readInOperation, ...extensionKeys(node)]), keys("callbacks"));
  notes.addUnread(pathItem, readInPathItem);
  const servers = serversOf(source.document, operation);
  if (urlsOf(servers) !== urlsOf(source.servers))
    notes.add("contract", servers, "A design's servers are those of its whole API, so these are left out.");

  if (operation.path === "/" && !source.isOwn && basePathOf(source.servers, new Notes()) !== undefined)
    notes.add("contract", node, "Under the servers' path, the route / is that path with no / after it.");

  const request = readRequest(operations, { source, notes, direction: "request" });
  const answering = { source, notes: source.isOwn ? notes : notes.ofResponses(), direction: "response" } as const;
  const responses = responsesOf(operation, answering);
  const result = readResult(
    operation,
    responses.filter(({ isSuccess }) => isSuccess),
    answering,
  );
  // Goa's operation ids are `service#method`.
  const isGoa = text(node, "operationId")?.includes("#") === true;
  const errors = shared.errors.read(responses, { service: service.name, method: name }, isGoa, answering);

  const own = (key: string): unknown => fields(node)[`x-goats-${key}`];
  const description = text(node, "description") ?? text(pathItem, "description");
  return {
    name,
    routes: request.routes,
    errors: [...new Set(errors)],
    security: readSecurity(operation, shared),
    tags: tagsOf(operation),
    options: {
      summary: text(node, "summary") ?? text(pathItem, "summary"),
      description: paragraphs(description, ...result.remarks, linkOf(node)),
      deprecated: own("deprecation") ?? docsOf(node).deprecated,
      payload: request.payload && schemaCode(request.payload),
      ...result.schemas,
      idempotent: own("idempotent"),
      idempotencyKey: own("idempotency-key"),
      paginate: own("paginate"),
      timeout: own("timeout"),
    },
    http: { ...request.http, ...result.http, bodyLimit: own("body-limit") },
    openapi: { operationId: operationId(operation, `${service.name}.${name}`, shared), ...extensions },
  };
}

/** The `operationId` option, if the id differs from the method's default. */
function operationId(operation: Operation, implied: string, { operationIds, notesOf }: Shared): string | undefined {
  const written = text(operation.node, "operationId") || implied;
  let id = written;
  if (operationIds.has(id)) {
    id = freeName(implied, (name) => operationIds.has(name));
    const message = "An earlier operation has this id, so this one is named after its service and method.";
    notesOf(operation).add("documentation", operation.node, message);
  }
  operationIds.add(id);
  return id === implied ? undefined : id;
}

export function readSecurity(operation: Operation, { source, schemes, notesOf }: Shared): unknown {
  const own = child(operation.node, "security");
  return schemes.read(own.value === undefined ? child(source.document.root, "security") : own, notesOf(operation));
}

export function paragraphs(...texts: readonly (string | undefined)[]): string | undefined {
  return texts.flatMap((paragraph) => paragraph?.trim() || []).join("\n\n") || undefined;
}

/** The `externalDocs` of an operation or a tag, as Markdown. */
export function linkOf(node: Node): string | undefined {
  const docs = child(node, "externalDocs");
  const url = text(docs, "url");
  return url && `[${text(docs, "description") ?? "More"}](${url})`;
}

export function extensionKeys(node: Node): string[] {
  return Object.keys(fields(node)).filter((key) => key.startsWith("x-") && !key.startsWith("x-goats-"));
}

export function extensionsOf(node: Node, notes: Notes): Record<string, unknown> | undefined {
  const wanted = new Set(extensionKeys(node));
  const kept = entries(node).filter(([key, extension]) => {
    if (!wanted.has(key)) return false;
    if (!JSON.stringify(extension.value).includes('"$ref":')) return true;
    notes.add("documentation", extension, "The references in this extension would lead nowhere, so it is left out.");
    return false;
  });
  return ifAny(Object.fromEntries(kept.map(([key, { value }]) => [key, value])));
}
