// Writing a request with the generated client, which is made to send and read values as they are.
import { bodiesOf } from "../../codegen/model/http.js";
import type { SchemeCredential, Transport } from "../../runtime/client/call.js";
import { keyField, keyHeader } from "../../runtime/client/idempotency.js";
import type { CallOptions, ClientOptions } from "../../runtime/client/options.js";
import type { HttpCall } from "../../runtime/http/client/call.js";
import { binaryBodies } from "../../runtime/http/client/binary.js";
import { encodedBodies } from "../../runtime/http/client/codecs.js";
import { parameters } from "../../runtime/http/client/parameters.js";
import { httpTransport } from "../../runtime/http/client/transport.js";
import { readBytes } from "../../runtime/wire/scalars.js";
import { isRecord, own, type Values } from "../../runtime/wire/values.js";
import type { Kinds } from "../../runtime/wire/walk.js";
import { withFiles } from "../mock/values.js";
import type { Operation } from "./operations.js";
import type { Value } from "./variants.js";

export interface TestRequest {
  readonly payload: Value;
  readonly credentials: readonly SchemeCredential[];
  /** The idempotency key, for a method that takes one. */
  readonly key: string;
  /** For a method that reads `If-Match` itself, with no field for it. */
  readonly ifMatch?: string | undefined;
  /** What the client's paging adds to a call. */
  readonly options?: CallOptions | undefined;
}

export function takesKey({ method, call }: Operation): boolean {
  return method.idempotencyKey !== undefined || keyField(call.descriptor) !== undefined;
}

/**
 * Takes the place of the client's conversion of values, which would refuse an invalid payload and forgive a wrong
 * result. The transport takes parameters out of a payload, so it gets a copy.
 */
export const verbatim: NonNullable<Kinds["unions"]> = () => (value) =>
  isRecord(value) && Object.getPrototypeOf(value) === Object.prototype ? { ...value } : value;

function payloadOf({ method, api, route, call }: Operation, { payload, key }: TestRequest): unknown {
  const value = method.payload && withFiles(payload, method.payload, api.types);
  const field = keyField(call.descriptor);
  const keyed =
    field !== undefined && isRecord(value) && own(value, field) !== undefined ? { ...value, [field]: key } : value;
  // The transport sends a raw body as it is given.
  return bodiesOf(route.body).reduce((whole, { kind, field: raw }) => {
    if (kind !== "bytes") return whole;
    return raw === undefined ? readBytes(whole) : { ...(whole as Values), [raw]: readBytes(own(whole as Values, raw)) };
  }, keyed);
}

export function callOf(operation: Operation, request: TestRequest, options: ClientOptions & CallOptions): HttpCall {
  const { descriptor, features } = operation.call;
  // The client has only the features that the method's first route needs.
  const isFirst = operation.route === operation.method.http.routes[0];
  const more = isFirst
    ? {}
    : { parameters: features.parameters ?? parameters, bodies: features.bodies ?? binaryBodies(encodedBodies()) };
  return {
    descriptor,
    features: { ...features, ...more, unions: verbatim },
    payload: payloadOf(operation, request),
    options: {
      ...request.options,
      ...options,
      retries: 0,
      headers: { [keyHeader]: takesKey(operation) ? request.key : undefined, "if-match": request.ifMatch },
    },
    last: {},
  };
}

/** The request as it would be sent. A WebSocket's lacks its upgrade. */
export function written(operation: Operation, request: TestRequest, url: string): Promise<Request> {
  return new Promise((resolve, reject) => {
    const fetch = (sent: Request): Promise<Response> => {
      resolve(sent);
      return new Promise(() => undefined);
    };
    const call = callOf(operation, request, { url, fetch });
    const { stream } = operation.method.http;
    const transport = (stream?.kind === "websocket" ? httpTransport : call.features.transport) as Required<Transport>;
    const prepared = stream && stream.kind !== "websocket" ? transport.stream(call) : transport.unary(call);
    prepared.send({ signal: new AbortController().signal, retry: 0, credentials: request.credentials }).catch(reject);
  });
}
