import type { Api, HttpMethod, HttpService } from "../../model/api.js";
import type { Parameter, Route, Success } from "../../model/http.js";
import type { Check, Type } from "../../model/types.js";
import { alternatives, children, isOmittable, reachable } from "../../model/walk.js";
import { braces, list, tall } from "../../print/layout.js";
import { keyedObject, shortProperties } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { codecsOf, hasBinaryBody, isJsonBody } from "../../transports/http/codecs.js";
import { interceptorDesign, internal, serviceDescriptor } from "../../emit/symbols.js";

const runtime = (file: SourceFile, name: string): string => file.value(internal("client", name));

/** The first route, and the others too where a payload may lack a field of its path. */
function usedRoutes({ http: { routes } }: HttpMethod): readonly Route[] {
  const mayLack = routes[0]?.parameters.some((parameter) => parameter.in === "path" && isOmittable(parameter.field));
  return mayLack ? routes : routes.slice(0, 1);
}

function bodies(file: SourceFile, method: HttpMethod): string | undefined {
  if ([...usedRoutes(method), ...method.http.successes].every(({ body }) => isJsonBody(body))) return undefined;
  const codecs = codecsOf([method]).map((codec) => file.value(codec));
  const encoded = runtime(file, "encodedBodies") + list("(", codecs, ")");
  if (!hasBinaryBody(method)) return encoded;
  return `${runtime(file, "binaryBodies")}(${file.value(internal("binary-client", "binary"))}, ${encoded})`;
}

function interceptors(file: SourceFile, { clientInterceptors }: HttpMethod): string | undefined {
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
function makesKey(api: Api, method: HttpMethod): boolean {
  const isOpen = ({ in: place, name, field }: Parameter): boolean =>
    place === "header" &&
    /^idempotency-key$/i.test(name) &&
    field.optional &&
    !field.refinements?.length &&
    takesUuid(api, field.type);
  const needsKey = ({ verb, parameters }: Route): boolean => /^(POST|PATCH)$/.test(verb) && parameters.some(isOpen);
  return method.idempotent && usedRoutes(method).some(needsKey);
}

/** The kinds of value that the client converts for these methods. */
function kindsOf(api: Api, methods: readonly HttpMethod[]): Set<string> {
  const roots = methods.flatMap((method) => [
    method.payload,
    method.result,
    method.streamingPayload,
    method.streamingResult,
    ...(method.views ?? []).map(({ type }) => type),
    ...method.errors.flatMap(({ meta, body }) => [meta, body]),
  ]);
  const named = [...reachable(roots, api.types)].map((name) => api.types.get(name)?.type);
  const kinds = new Set<string>();
  const collect = (type: Type | null | undefined): void => {
    if (!type) return;
    kinds.add(type.kind);
    children(type).forEach(collect);
  };
  [...roots, ...named].forEach(collect);
  return kinds;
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

/** What a service's methods need beyond the client's core. Nothing else is imported, so nothing else is bundled. */
function sharedFeatures(api: Api, { methods }: HttpService): string[] {
  const kinds = kindsOf(api, methods);
  const schemes = methods.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme));
  const routes = methods.flatMap(usedRoutes);
  const parameters = routes.flatMap((route) => route.parameters);
  const outcomes = methods.flatMap(({ http, errors }) => [
    ...http.successes.flatMap((success) => success.parameters),
    ...errors.flatMap(({ headers }) => headers),
  ]);
  const uses = {
    ...Object.fromEntries(["date", "bigint", "bytes", "file", "byteStream"].map((kind) => [kind, kinds.has(kind)])),
    tuples: kinds.has("tuple"),
    unions: kinds.has("union"),
    security: schemes.length > 0,
    credentialPlaces: schemes.some((scheme) => scheme.kind === "basic" || scheme.in !== "header"),
    pathValues: routes.some(({ path }) => /[^/]\{|\{\*|\}[^/]/.test(path)),
    queryPairs: parameters.some((parameter) => parameter.in === "query" && hasParts(api, parameter.field.type)),
    requestFields: parameters.some((parameter) => parameter.in === "header" || parameter.in === "cookie"),
    responses: !methods.every(hasPlainResponse),
    responseFields: outcomes.length > 0,
    errorBodies: methods.some(({ errors }) => errors.some(({ body }) => body !== undefined)),
  };
  return Object.entries(uses).flatMap(([name, isUsed]) => (isUsed ? [name] : []));
}

/** What one method needs beyond the features of its service, as an entry under its name. */
function ownFeatures(file: SourceFile, api: Api, method: HttpMethod): string[] {
  const { stream } = method.http;
  const isSeparated = usedRoutes(method).some(({ parameters }) => parameters.some(({ separator }) => separator));
  const own = {
    paginated: method.paginate && runtime(file, "paginated"),
    streamed: method.streamingResult && runtime(file, "streamed"),
    idempotencyKey: makesKey(api, method) ? runtime(file, "idempotencyKey") : undefined,
    interceptors: interceptors(file, method),
    transport: stream && file.value(internal(`${stream.kind}-client`, stream.kind)),
    bodies: bodies(file, method),
    queryPairs: isSeparated ? runtime(file, "separatedPairs") : undefined,
    route: usedRoutes(method).length > 1 ? runtime(file, "fillableRoute") : undefined,
  };
  return Object.values(own).some(Boolean) ? [keyedObject(method.name, 3, own)] : [];
}

/** The call that makes a service's client, from the expression for the client's options. */
export function clientValue(file: SourceFile, api: Api, service: HttpService, options: string): string {
  const shared = shortProperties(
    Object.fromEntries(sharedFeatures(api, service).map((name) => [name, runtime(file, name)])),
  );
  const own = service.methods.flatMap((method) => ownFeatures(file, api, method));
  const args = [file.value(serviceDescriptor(service)), options];
  if (shared.length + own.length > 0) args.push(braces(shared));
  if (own.length > 0) args.push(`${runtime(file, "perMethod")}(${tall("{", own, "}")})`);
  return runtime(file, "serviceClient") + list("(", args, ")");
}
