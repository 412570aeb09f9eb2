import type { Method, Service } from "../../model/api.js";
import type { Parameter } from "../../model/http.js";
import { list } from "../../print/layout.js";
import { objectLiteral } from "../../print/literals.js";
import type { SourceFile } from "../../print/source-file.js";
import { codecsOf, hasBinaryBody } from "../codecs.js";
import { binding, interceptorDesign, internal } from "../symbols.js";

const runtime = (file: SourceFile, name: string): string => file.value(internal("client", name));

function bodies(file: SourceFile, method: Method): string | undefined {
  const { routes, successes } = method.http;
  const isPlainJson = [routes[0], ...successes].every(
    (part) => !part?.body || (part.body.kind === "encoded" && part.body.mediaTypes.join() === "application/json"),
  );
  if (isPlainJson) return undefined;
  const codecs = codecsOf([method]).map((codec) => file.value(codec));
  const encoded = runtime(file, "encodedBodies") + list("(", codecs, ")");
  if (!hasBinaryBody(method)) return encoded;
  return `${runtime(file, "binaryBodies")}(${file.value(internal("binary-client", "binary"))}, ${encoded})`;
}

function interceptors(file: SourceFile, { clientInterceptors }: Method, options: string): string | undefined {
  if (clientInterceptors.length === 0) return undefined;
  const designs = clientInterceptors.map((interceptor) => file.value(interceptorDesign(interceptor)));
  return runtime(file, "intercepted") + list("(", [`${options}.interceptors`, ...designs], ")");
}

/** What a method needs beyond the client's core. Nothing else is imported, so nothing else is bundled. */
function features(file: SourceFile, method: Method, options: string): string {
  const { routes, successes, stream } = method.http;
  const [route] = routes;
  const where = (isUsed: boolean | undefined, name: string): string | undefined =>
    isUsed ? runtime(file, name) : undefined;
  const isCookie = (parameter: Parameter): boolean => parameter.in === "cookie";
  const hasResponseFields =
    successes.some(({ parameters }) => parameters.length > 0) ||
    method.errors.some(({ headers }) => headers.length > 0);
  return objectLiteral({
    security: where(method.security.flat().length > 0, "security"),
    interceptors: interceptors(file, method, options),
    transport: stream && file.value(internal(`${stream.kind}-client`, stream.kind)),
    bodies: bodies(file, method),
    cookies: where(route?.parameters.some(isCookie), "writeCookie"),
    segments: where(route && /[^/]\{|\}[^/]/.test(route.path), "mixedSegments"),
    responseFields: where(hasResponseFields, "responseFields"),
  }).replace(/\b(security|responseFields): \1\b/g, "$1");
}

/** The expression that makes one method of a client, from the variable that holds the client's options. */
export function methodValue(file: SourceFile, service: Service, method: Method, options: string): string {
  const http = file.value(binding(service, method));
  const used = features(file, method, options);
  const rest = method.streamingResult ? [used, runtime(file, "streamed")] : used === "{}" ? [] : [used];
  const made = `${runtime(file, "clientMethod")}(${[options, http, ...rest].join(", ")})`;
  return method.paginate ? `${runtime(file, "paginated")}(${http}, ${made})` : made;
}
