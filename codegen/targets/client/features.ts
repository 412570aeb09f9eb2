import { isNearIndex } from "../../../runtime/costs.js";
import { hasHttp, type Api, type HttpMethod, type Method, type Service } from "../../model/api.js";
import type { Parameter, Route, Success } from "../../model/http.js";
import { isNested } from "../../model/nesting.js";
import type { Check, Type } from "../../model/types.js";
import { alternatives, isOmittable, walk } from "../../model/walk.js";
import { braces, list, tall } from "../../print/layout.js";
import { keyedObject, shortProperties } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { codecsOf, errorBodies, hasBinaryBody, isJsonBody, methodBodies } from "../../transports/http/codecs.js";
import { interceptorDesign, internal, serviceDescriptor } from "../../emit/symbols.js";

const runtime = (file: SourceFile, name: string): string => file.value(internal("client", name));

/** The first route, and the others too where a payload may lack a field of its path. */
function usedRoutes({ http: { routes } }: HttpMethod): readonly Route[] {
  const mayLack = routes[0]?.parameters.some((parameter) => parameter.in === "path" && isOmittable(parameter.field));
  return mayLack ? routes : routes.slice(0, 1);
}

function bodies(file: SourceFile, method: HttpMethod): string | undefined {
  if ([...usedRoutes(method), ...method.http.successes].every(({ body }) => isJsonBody(body))) return undefined;
  const { arrayFormat, objectFormat } = method.http;
  const form = internal("form", objectFormat ? "jsonForm" : arrayFormat ? "indexedForm" : "form");
  const codecs = codecsOf(methodBodies(method)).map((codec) => file.value(codec.name === "form" ? form : codec));
  const encoded = runtime(file, "encodedBodies") + list("(", codecs, ")");
  if (!hasBinaryBody(method)) return encoded;
  return `${file.value(internal("binary-client", "binaryBodies"))}(${encoded})`;
}

function interceptors(file: SourceFile, { clientInterceptors }: Method): string | undefined {
  if (clientInterceptors.length === 0) return undefined;
  const designs = clientInterceptors.map((interceptor) => file.value(interceptorDesign(interceptor)));
  return runtime(file, "intercepted") + list("(", ["options.interceptors", ...designs], ")");
}

/** Version 4 UUIDs that have every digit in every place where it can be. */
const uuids = Array.from("0123456789abcdef", (digit, index) =>
  "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replaceAll("x", digit).replace("y", "89ab".charAt(index % 4)),
);

function passesUuid(check: Check): boolean {
  if (check.kind === "minLength") return check.value <= 36;
  if (check.kind === "maxLength") return check.value >= 36;
  if (check.kind === "length") return check.value === 36;
  if (check.kind !== "pattern" && check.kind !== "format")
    return check.kind === "rewrite" && check.rewrite !== "toUpperCase";
  const pattern = new RegExp(check.pattern.source, check.pattern.flags);
  return uuids.every((uuid) => pattern.test(uuid));
}

function takesUuid(api: Api, type: Type | undefined): boolean {
  if (!type || !(type.checks ?? []).every(passesUuid)) return false;
  if (type.kind === "ref") return takesUuid(api, api.types.get(type.name)?.type);
  return type.kind === "nullable" ? takesUuid(api, type.inner) : type.kind === "string";
}

/** Whether retries rest on an `Idempotency-Key` that the caller may leave out, and that the client can make. */
export function makesKey(api: Api, method: Method): boolean {
  const isOpen = ({ in: place, name, field }: Parameter): boolean =>
    place === "header" &&
    /^idempotency-key$/i.test(name) &&
    field.optional &&
    !field.refinements?.length &&
    takesUuid(api, field.type);
  const needsKey = ({ verb, parameters }: Route): boolean => /^(POST|PATCH)$/.test(verb) && parameters.some(isOpen);
  return method.idempotent && hasHttp(method) && usedRoutes(method).some(needsKey);
}

/** The types that the client converts for these methods. */
function typesOf(api: Api, methods: readonly Method[]): Type[] {
  const roots = methods.flatMap((method) => [
    method.payload,
    method.result,
    method.streamingPayload,
    method.streamingResult,
    ...(method.views ?? []).map(({ type }) => type),
    ...method.errors.flatMap(({ meta, body }) => [meta, body]),
  ]);
  return [...walk(roots, api.types)];
}

/** Whether its keys may be other than its fields, or numbers. */
function isRecordLike(type: Type): boolean {
  if (type.kind !== "object") return type.kind === "record";
  return typeof type.rest !== "string" || type.fields.some(({ name }) => isNearIndex(name));
}

function hasParts(api: Api, type: Type): boolean {
  return alternatives(type, api.types).some((member) =>
    ["object", "record", "array", "tuple", "unknown"].includes(member.kind),
  );
}

/** Whether the result, if there is one, is the whole JSON body of one 2xx. */
function hasPlainResponse(method: HttpMethod): boolean {
  const { successes, statusBy, stream } = method.http;
  if (stream) return true;
  const isPlain = ({ status, parameters, body }: Success): boolean =>
    status < 300 && parameters.length === 0 && body?.field === undefined && isJsonBody(body);
  return !method.views && statusBy === undefined && successes.every(isPlain);
}

function hasComplexParameters(api: Api, method: HttpMethod): boolean {
  const isComplex = ({ in: place, field }: Parameter): boolean =>
    place === "query" ? hasParts(api, field.type) : place !== "path";
  return usedRoutes(method).some(
    ({ path, parameters }) => /[^/]\{|\{\*|\}[^/]/.test(path) || parameters.some(isComplex),
  );
}

function nestedParameters(file: SourceFile, api: Api, method: HttpMethod): string | undefined {
  const { arrayFormat, objectFormat } = method.http;
  const isNeeded = ({ in: place, field }: Parameter): boolean =>
    place === "query" && ((arrayFormat ?? objectFormat) ? hasParts(api, field.type) : isNested(field.type, api.types));
  if (!usedRoutes(method).some(({ parameters }) => parameters.some(isNeeded))) return undefined;
  if (objectFormat) return runtime(file, "jsonParameters");
  return `${runtime(file, "nestedParameters")}(${arrayFormat ? '"indices"' : ""})`;
}

/** What a transport adds to the client of a service. */
export interface ClientTransport<Carried extends Method> {
  /** The runtime's function that makes the client. */
  readonly create: ImportSymbol;
  /** Generated codecs, which that function takes first. */
  readonly codecs?: ImportSymbol;
  /** Whether the methods use each of its features that a service shares. */
  shared?(api: Api, methods: readonly Carried[]): Record<string, boolean>;
  /** The expressions for its features of one method. */
  own?(file: SourceFile, method: Carried, api: Api): Record<string, string | undefined>;
}

export const httpClient: ClientTransport<HttpMethod> = {
  create: internal("client", "serviceClient"),
  shared: (api, methods) => ({
    parameters: methods.some((method) => hasComplexParameters(api, method)),
    responses: !methods.every(hasPlainResponse),
  }),
  own(file, method, api) {
    const { stream } = method.http;
    const streaming = stream && file.value(internal(`${stream.kind}-client`, stream.kind));
    const choosers = [
      ...(methodBodies(method).some(({ others }) => others) ? ["choosingBody"] : []),
      ...(usedRoutes(method).length > 1 ? ["choosingRoute"] : []),
    ];
    const transport = choosers.reduce((inner, name) => `${runtime(file, name)}(${inner ?? ""})`, streaming);
    const nested = nestedParameters(file, api, method);
    const parameters =
      method.paginate?.link === undefined ? nested : `${runtime(file, "followingLinks")}(${nested ?? ""})`;
    return { transport, parameters, bodies: bodies(file, method) };
  },
};

/** What a service's methods need beyond the client's core. Nothing else is imported, so nothing else is bundled. */
function sharedFeatures(api: Api, methods: readonly Method[]): Record<string, boolean> {
  const types = typesOf(api, methods);
  const kinds = new Set<string>(types.map(({ kind }) => kind));
  const schemes = methods.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme));
  return {
    ...Object.fromEntries(["date", "bigint", "bytes", "file", "byteStream"].map((kind) => [kind, kinds.has(kind)])),
    params: methods.some(({ params }) => params),
    records: types.some(isRecordLike),
    tuples: kinds.has("tuple"),
    unions: kinds.has("union"),
    security: schemes.length > 0,
    credentialPlaces: schemes.some((scheme) => scheme.kind === "basic" || scheme.in !== "header"),
  };
}

/** The feature that reads errors beyond the standard body, where the methods have any. */
function errorData(file: SourceFile, methods: readonly Method[]): string | undefined {
  const errors = methods.flatMap((method) => method.errors);
  if (errors.some(({ range, content, body }) => body !== undefined && (range ?? content))) {
    const codecs = codecsOf(methods.flatMap(errorBodies)).map((codec) => file.value(codec));
    return runtime(file, "errorBodies") + list("(", codecs, ")");
  }
  const hasData = errors.some(({ body, headers }) => body !== undefined || headers.length > 0);
  return hasData ? runtime(file, "errorData") : undefined;
}

/** What one method needs beyond the features of its service. */
function ownFeatures(file: SourceFile, api: Api, method: Method): Record<string, string | undefined> {
  const keyMaker = method.idempotencyKey ? "keyed" : makesKey(api, method) ? "idempotencyKey" : undefined;
  return {
    paginated: method.paginate && runtime(file, method.paginate.link === undefined ? "paginated" : "linked"),
    streamed: method.streamingResult && runtime(file, "streamed"),
    idempotencyKey: keyMaker && runtime(file, keyMaker),
    interceptors: interceptors(file, method),
  };
}

/** The call that makes a service's client, from the expression for the client's options. */
export function clientValue<Carried extends Method>(
  file: SourceFile,
  api: Api,
  service: Service<Carried>,
  transport: ClientTransport<Carried>,
  options: string,
): string {
  const { methods } = service;
  const named = (features: Record<string, boolean> = {}): Record<string, string | undefined> =>
    Object.fromEntries(
      Object.entries(features).map(([name, isUsed]) => [name, isUsed ? runtime(file, name) : undefined]),
    );
  const shared = shortProperties({
    ...named(sharedFeatures(api, methods)),
    errorData: errorData(file, methods),
    ...named(transport.shared?.(api, methods)),
  });
  const own = methods.flatMap((method) => {
    const features = { ...ownFeatures(file, api, method), ...transport.own?.(file, method, api) };
    return Object.values(features).some(Boolean) ? [keyedObject(method.name, 3, features)] : [];
  });
  const args = [file.value(serviceDescriptor(service)), options];
  if (shared.length + own.length > 0) args.push(braces(shared));
  if (own.length > 0) args.push(`${runtime(file, "perMethod")}(${tall("{", own, "}")})`);
  if (transport.codecs) args.unshift(file.value(transport.codecs));
  return file.value(transport.create) + list("(", args, ")");
}
