import { codedMediaTypes, errorBodies, hasCodec, methodBodies } from "../../codegen/transports/http/codecs.js";
import { emitCore } from "../../codegen/emit/core.js";
import { emitWebhookSender } from "../../codegen/emit/webhooks.js";
import { emitProtobuf } from "../../codegen/transports/grpc/emit.js";
import { documentOf } from "../../codegen/transports/http/openapi/document.js";
import { emitTools } from "../../codegen/transports/mcp/emit.js";
import type { Api, Scheme } from "../../codegen/model/api.js";
import { byAudience, publicAudience } from "../../codegen/model/audiences.js";
import { alternatives } from "../../codegen/model/walk.js";
import { freeName } from "../../codegen/print/identifiers.js";
import { defaultUrl } from "../../codegen/resolve/servers.js";
import { text } from "../../runtime/codecs/text.js";
import type { BasicCredentials } from "../../runtime/endpoint/security/credentials.js";
import { isServiceError } from "../../runtime/errors/service-error.js";
import { httpOnly } from "../../runtime/http/bypass.js";
import { cors } from "../../runtime/http/middleware/cors.js";
import { requestLog } from "../../runtime/http/middleware/request-log.js";
import type { Server } from "../../runtime/http/server.js";
import { memoryStore } from "../../runtime/idempotency/memory.js";
import type { LogAdapter } from "../../runtime/log/adapter.js";
import { docs } from "../../runtime/node/docs.js";
import type { WebhookEndpoint } from "../../runtime/node/webhooks/post.js";
import { isJson, type BodyFacts, type Codec, type WireCodec } from "../../runtime/wire/codec.js";
import { decodeUtf8 } from "../../runtime/wire/json.js";
import { isKeyed, isList } from "../../runtime/wire/shape.js";
import { ExampleData } from "./example-data.js";
import { emitOptions, loadGenerated, type Generated } from "./load-generated.js";
import { designedError, messageAt, mockMethod, choiceHeaders, type MockParts } from "./method.js";
import { resultFor, successesOf } from "./results.js";
import { sendExamples } from "./webhooks.js";

export interface MockOptions {
  readonly log?: LogAdapter;
  /** The origins whose pages may call, with cookies. By default any may, without them. */
  readonly origins?: readonly string[] | undefined;
}

export interface Mock {
  readonly server: Server;
  /** Where the docs page is: `/docs`, unless the design has that path. */
  readonly docsPath: string;
  /** The docs page of each other audience, such as `/docs-admin`. */
  readonly audienceDocs: ReadonlyMap<string, string>;
  readonly jsonRpcPaths: readonly string[];
  /** What the mock cannot answer as designed. */
  readonly warnings: readonly string[];
  /** Sends an example of each event, and yields how each went. */
  readonly sendWebhooks: (receiver: WebhookEndpoint) => AsyncIterable<string>;
}

/** The media types whose codec a real server gets from its author. */
function foreignMediaTypes(api: Api): string[] {
  const bodies = api.services.flatMap(({ methods }) =>
    methods.flatMap((method) => [...methodBodies(method), ...errorBodies(method)]),
  );
  const mediaTypes = bodies.flatMap((body) => {
    const hasParts = alternatives(body.type, api.types).some(({ kind }) => /^(object|record|array|tuple)$/.test(kind));
    // The codec of `text/…` holds one scalar.
    return codedMediaTypes(body).filter((type) => !hasCodec(type) || (hasParts && /^text\/(?!xml$)/.test(type)));
  });
  return [...new Set(mediaTypes)].filter((type) => !isJson(type));
}

function jsonStandIn(mediaTypes: readonly string[]): WireCodec {
  const isText = ({ shape, contentType = "" }: BodyFacts): boolean =>
    /^text\//i.test(contentType) && !isList(shape) && !isKeyed(shape);
  return {
    mediaTypes,
    decode: (bytes, facts): unknown => (isText(facts) ? text.decode(bytes, facts) : JSON.parse(decodeUtf8(bytes))),
    encode: (value, facts) => (isText(facts) ? text.encode(value, facts) : JSON.stringify(value)),
  };
}

/** Builds every response once, to report at startup those that have no valid example. */
function missingExamples(api: Api, parts: MockParts): string[] {
  const answers = api.services.flatMap((service) =>
    service.methods.flatMap((method) => {
      const path = `${service.name}.${method.name}`;
      const results = successesOf(method).map(
        (success) => () => resultFor(method, success, undefined, parts.data, path),
      );
      const views = method.views?.map(({ name }) => name) ?? [undefined];
      return [
        ...results,
        ...views.map((view) => () => method.streamingResult && messageAt(0, method, parts.data, path, view)),
      ];
    }),
  );
  const problems = [...answers, ...api.errors.map((error) => () => designedError(error, parts))].flatMap((answer) => {
    try {
      answer();
      return [];
    } catch (error) {
      return [
        isServiceError(error) ? error.message : `An example of the design does not fit its type: ${String(error)}`,
      ];
    }
  });
  return [...new Set(problems)];
}

/** The paths in the servers' URLs. Callers send them, and a mock has no proxy to strip them. */
function serverPaths({ servers }: Api): string[] {
  const paths = servers.map((server) => new URL(defaultUrl(server), "http://localhost").pathname.replace(/\/+$/, ""));
  return [...new Set(paths)].filter((path) => /^(\/[\w.~-]+)+$/.test(path));
}

function byName<Item extends { name: string }>(items: readonly Item[], make: (item: Item) => unknown): object {
  return Object.fromEntries(items.map((item) => [item.name, make(item)]));
}

/** What a mock refuses as a token, a key or a password. `goats test` sends it as its wrong credential. */
export const wrongCredential = "goats-wrong-credential";

function authenticatorOf({ scopes }: Scheme): (credential: string | BasicCredentials) => object | false {
  return (credential) =>
    (typeof credential === "string" ? credential : credential.password) !== wrongCredential && {
      scopes: Object.keys(scopes),
    };
}

interface LoadedMock {
  readonly generated: Generated;
  readonly parts: MockParts;
  /** Makes a server with the design's methods alone. */
  readonly create: () => Server;
}

export async function loadMock(api: Api, design: unknown, { log, origins }: MockOptions): Promise<LoadedMock> {
  const files = [emitCore, emitTools, emitProtobuf, emitWebhookSender].flatMap((emit) => emit(api, emitOptions));
  const generated = await loadGenerated(files, design);
  const { createServer, errors } = generated;
  const parts = { data: new ExampleData(api, design), errors };
  // The mock knows no caller from another, so all share one scope.
  const idempotency = { store: memoryStore(), scope: () => "mock" };
  const create = (): Server =>
    createServer({
      services: byName(api.services, (service) =>
        byName(service.methods, (method) => mockMethod(method, `${service.name}.${method.name}`, parts)),
      ),
      auth: byName(api.schemes, authenticatorOf),
      // The example results hold the fields that interceptors would write.
      interceptors: byName(api.interceptors, () => (_call: unknown, next: () => unknown) => next()),
      idempotency,
      codecs: [jsonStandIn(foreignMediaTypes(api)) as Codec],
      validateResults: true,
      trustedOrigins: origins,
      log,
    });
  return { generated, parts, create };
}

/** The design's real generated server, with example data behind it. `api` is the resolved `design`. */
export async function createMock(api: Api, design: unknown, options: MockOptions = {}): Promise<Mock> {
  const { origins } = options;
  const { generated, parts, create } = await loadMock(api, design, options);
  const server = create();
  const prefixes = serverPaths(api);
  for (const prefix of prefixes) server.mount(prefix, create());

  const methods = api.services.flatMap((service) => service.methods);
  const jsonRpcPaths = [...new Set(methods.flatMap(({ jsonrpc }) => jsonrpc?.path ?? []))];
  const firstSegments = new Set(
    [...server.routes.map(({ path }) => path), api.mcp?.path ?? "", ...prefixes].map((path) => path.split("/")[1]),
  );
  const freePath = (wanted: string): string => `/${freeName(wanted, (name) => firstSegments.has(name))}`;
  const docsPath = freePath("docs");
  server.use(
    requestLog(),
    httpOnly(cors({ allowHeaders: Object.values(choiceHeaders), ...(origins && { origins, credentials: true }) })),
  );
  const audienceDocs = new Map<string, string>();
  for (const { audience, api: part } of byAudience(api)) {
    if (audience !== publicAudience) audienceDocs.set(audience, freePath(`docs-${audience}`));
    server.mount(audienceDocs.get(audience) ?? docsPath, docs({ openapi: documentOf(part) }));
  }
  const standIns = foreignMediaTypes(api).map(
    (type) => `goats has no codec for ${type}, so the mock reads and writes JSON under that name.`,
  );
  return {
    server,
    docsPath,
    audienceDocs,
    jsonRpcPaths,
    warnings: [...standIns, ...missingExamples(api, parts)],
    sendWebhooks: (receiver) => sendExamples(api, parts.data, generated, receiver),
  };
}
