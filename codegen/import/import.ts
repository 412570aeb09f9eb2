import { fixedExports, methodSuffixes, principalName, serviceExports, webhookExports } from "../model/exports.js";
import type { ImportExtension } from "../print/source-file.js";
import { DocumentError } from "../document/errors.js";
import type { OpenApiDocument } from "../document/document.js";
import { child, entries, items, text } from "../document/node.js";
import { operationsOf, type Operation } from "../document/operations.js";
import { apiCode } from "./design/api.js";
import { Errors } from "./design/errors.js";
import { readMethod, type Shared } from "./design/method.js";
import { obstacleOf, planServices, type PlannedService } from "./design/plan.js";
import { genericResponses } from "./design/responses.js";
import { Schemes } from "./design/security.js";
import { apiServers } from "./design/servers.js";
import { beyond, commonErrors, serviceCode } from "./design/service.js";
import { SharedFields } from "./design/shared-fields.js";
import { readWebhooks } from "./design/webhooks.js";
import { Constants, Namespace, pascalCase } from "./names.js";
import { Notes, type Note } from "./notes.js";
import { printDesign, type Design, type DesignFile } from "./print/files.js";
import { reference, type Constant } from "./print/output.js";
import { constantOf } from "./print/zod.js";
import { LookAlikes } from "./schema/look-alikes.js";
import { TypeRegistry } from "./schema/named-types.js";
import { Usage } from "./schema/usage.js";
import { finish, type Source } from "./source.js";

export interface ImportOptions {
  /** The name of the design's main file. */
  readonly main?: string;
  readonly importExtension?: ImportExtension;
  /** Whether each service gets a file. By default it does in a large design. */
  readonly split?: boolean | undefined;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface ImportedOperation {
  /** `GET /pets/{id}` */
  readonly name: string;
  /** Notes on the operation, and on the types, errors and schemes that it uses. */
  readonly notes: readonly Note[];
  /** Whether the design captures the operation's whole contract. */
  readonly isWhole: boolean;
}

export interface Imported {
  /** The main file first. */
  readonly files: readonly DesignFile[];
  readonly operations: readonly ImportedOperation[];
  readonly notes: readonly Note[];
}

/** Past this many operations, a design of several services is split. */
const largestSingleFile = 30;

/** Converts a document to a design, and lists what the design cannot express. Throws a `DocumentError`. */
export function importDocument(document: OpenApiDocument, options: ImportOptions = {}): Imported {
  const { main = "design.ts", importExtension = "js" } = options;
  const operations = new Map(operationsOf(document).map((operation) => [operation, new Notes()]));
  const notes = new Notes();
  for (const own of operations.values()) notes.use(own);
  try {
    const design = readDesign(document, operations, notes, options.onProgress);
    const isSplit = options.split ?? (operations.size > largestSingleFile && design.services.length > 1);

    const files = printDesign(design, main, isSplit, importExtension);
    return { files, operations: [...operations].map(summarise), notes: notes.all() };
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const message = `${document.name} has schemas that build on each other too many levels deep. Shorten its chains of $ref and allOf.`;
    throw new DocumentError(message, { cause });
  }
}

function summarise([{ method, path }, own]: [Operation, Notes]): ImportedOperation {
  const notes = own.all();
  return { name: `${method} ${path}`, notes, isWhole: notes.every(({ kind }) => kind !== "contract") };
}

function readDesign(
  document: OpenApiDocument,
  operations: ReadonlyMap<Operation, Notes>,
  notes: Notes,
  onProgress: ImportOptions["onProgress"],
): Design {
  const { root } = document;
  const notesOf = (operation: Operation): Notes => operations.get(operation) ?? notes;
  const routes = new Set<string>();
  const served = [...operations.keys()].filter((operation) => {
    const obstacle = obstacleOf(operation, routes);
    if (obstacle) notesOf(operation).add("contract", operation.node, `${obstacle}, so the operation is left out.`);
    return !obstacle;
  });
  const isOwn = child(root, "x-goats-api").value !== undefined;
  const events = operationsOf(document, child(root, "webhooks"));
  const plan = planServices(served, isOwn);
  const exports = new Namespace(isOwn ? [] : generatedNames(document, plan));
  const constants = new Constants();
  const serviceNames = plan.map(({ name }) => constants.take(name, "Service"));
  const types = new TypeRegistry(document, exports);
  const source: Source = {
    document,
    isOwn,
    servers: apiServers(document, served),
    usage: new Usage(document, served, events),
    types,
    lookAlikes: new LookAlikes(),
    sharedFields: new SharedFields(constants),
    later: [],
  };
  const shared: Shared = {
    source,
    errors: new Errors(exports, constants, genericResponses(document, served)),
    schemes: new Schemes(source, constants),
    operationIds: new Set(),
    notesOf,
  };

  let done = 0;
  const methods = plan.map((service) =>
    [...service.methods].map(([name, own]) => {
      const method = readMethod(name, own, service, shared);
      onProgress?.((done += own.length), served.length);
      return method;
    }),
  );
  const api = {
    errors: plan.length > 1 ? commonErrors(methods.flat()) : [],
    security: shared.schemes.read(child(root, "security"), notes),
  };
  const services = plan.map((service, index): Constant => {
    const code = serviceCode(service, methods[index] ?? [], api, shared, notes);
    return { name: serviceNames[index] ?? service.name, role: "service", code };
  });
  finish(source);
  const webhooks = readWebhooks(events, { source, notes, direction: "response" });
  const components = types.components({ source, notes, direction: undefined });
  finish(source);
  shared.errors.chooseNames();
  shared.schemes.noteUnused(notes);
  noteRest(document, plan, isOwn, notes);
  const parts = { ...beyond(api, { errors: [], security: "none" }), webhooks, services: services.map(reference) };
  return { api: apiCode(root, source.servers, parts, notes), types: components.map(constantOf), services };
}

function generatedNames({ root }: OpenApiDocument, plan: readonly PlannedService[]): string[] {
  const schemes = entries(child(root, "components", "securitySchemes")).map(([name]) =>
    principalName(pascalCase(name, "scheme")),
  );
  const ofServices = plan.flatMap(({ name, methods }) => [
    ...Object.values(serviceExports(name)),
    ...[...methods.keys()].flatMap((method) => methodSuffixes.map((suffix) => name + method + suffix)),
  ]);
  const ofWebhooks = entries(child(root, "webhooks")).length > 0 ? Object.values(webhookExports) : [];
  return [...fixedExports, ...ofWebhooks, "ServiceError", ...schemes, ...ofServices];
}

function noteRest(
  { root, version, brokenReferences }: OpenApiDocument,
  plan: readonly PlannedService[],
  isOwn: boolean,
  notes: Notes,
): void {
  if (version === "2.0")
    notes.add("documentation", root, "Swagger 2 is read as OpenAPI 3.0, and the places here are those of that form.");
  for (const broken of brokenReferences) notes.add("contract", broken, broken.message);
  for (const tag of items(child(root, "tags"))) {
    if (!plan.some((service) => service.tag === text(tag, "name")) && text(tag, "description"))
      notes.add("documentation", tag, "This tag is no operation's first, so its description is left out.");
  }
  if (isOwn || plan.length === 0) return;
  const message =
    "A goats server also answers with errors of its own, in its standard body: 400, 401 with WWW-Authenticate, 403, 413, 415 and 500.";
  notes.add("addition", child(root, "paths"), message);
}
