// A status as the error that the HTTP client would throw.
import type { Metadata, StatusObject } from "@grpc/grpc-js";
import { fromWire } from "../../client/call.js";
import { callError, findDesigned, receivedError, type ErrorFacts } from "../../client/errors.js";
import type { DesignedErrorClass } from "../../errors/designed-error.js";
import { own } from "../../wire/values.js";
import { codeName, codeOf, codes, httpStatusOf } from "../codes.js";
import type { ErrorDetail, MethodCodecs } from "../descriptor.js";
import { detailsKey, readDetails, type ReceivedDetails } from "../details.js";
import { isMetadataKey, metadataText } from "../metadata.js";
import type { GrpcCall } from "./call.js";

/** A server's reply may nest this deep, which is well within the stack. */
export const replyDepth = 1000;

/** Errors get logged, and a cookie may be a credential. */
export function headersOf(...parts: readonly (Metadata | undefined)[]): Record<string, string> {
  const entries = parts.flatMap((metadata) =>
    Object.keys(metadata?.getMap() ?? {})
      .filter((key) => isMetadataKey(key) && key !== "set-cookie")
      .map((key) => [key, (metadata && metadataText(metadata, key)) ?? ""] as const),
  );
  return Object.fromEntries(entries);
}

const detailOf = ({ details = {} }: MethodCodecs, { design }: DesignedErrorClass): ErrorDetail | undefined =>
  own(details, design.name) as ErrorDetail | undefined;

/** Any server makes these codes by itself, so they tell no designed error. */
const ambiguous = [codes.CANCELLED, codes.UNKNOWN, codes.INVALID_ARGUMENT, codes.DEADLINE_EXCEEDED, codes.INTERNAL];

/** For a server that does not name its errors: the one whose data is among the details, or that has the code to itself. */
function guessDesigned(
  { descriptor: { errors = [] } }: GrpcCall,
  codecs: MethodCodecs,
  code: number,
  { byType, reason }: ReceivedDetails,
): DesignedErrorClass | undefined {
  const withCode = errors.filter(({ design }) => codeOf(design) === code);
  const named = withCode.find(
    (each) => byType.has(detailOf(codecs, each)?.typeName ?? "") || each.design.name.toUpperCase() === reason,
  );
  return named ?? (withCode.length === 1 && !reason && !ambiguous.includes(code) ? withCode[0] : undefined);
}

/** Throws where the error's data is missing, or does not fit its design. */
function asDesigned(
  call: GrpcCall,
  codecs: MethodCodecs,
  Designed: DesignedErrorClass,
  facts: ErrorFacts,
  { byType }: ReceivedDetails,
): Error {
  const { body, meta } = Designed.design;
  const shape = body ?? meta;
  if (!shape) return receivedError(facts, Designed);
  const codec = detailOf(codecs, Designed);
  const bytes = codec && byType.get(codec.typeName);
  const data = fromWire(call, bytes ? codec.decode(bytes, replyDepth) : {}, shape);
  return body ? receivedError(facts, Designed, data) : receivedError({ ...facts, meta: data }, Designed);
}

/** For the port of HTTP, or TLS on one side only, grpc-js says no more than "Protocol error" or OpenSSL's dump. */
function networkText(message: string): string {
  if (!message.startsWith("No connection established")) return message;
  const cause = message.replace(/\s?\. Resolution note: $/, "");
  return `${cause}. Check that url has the server's gRPC port, and starts with grpcs:// only if that speaks TLS.`;
}

export function statusError(call: GrpcCall, codecs: MethodCodecs, status: StatusObject, head?: Metadata): Error {
  const { details: message, metadata } = status;
  const code: number = status.code;
  const details = readDetails(metadata.get(detailsKey)[0] as Buffer | undefined);
  const { name } = details.facts;
  // grpc-js reports a lost connection with these codes, and with no trailers.
  const isCut = code === codes.CANCELLED || (code === codes.INTERNAL && message.startsWith("Received RST_STREAM"));
  if (!name && (code === codes.UNAVAILABLE || isCut)) return callError(call, "network", networkText(message));
  const Designed = name ? findDesigned(call, name) : guessDesigned(call, codecs, code, details);
  const facts: ErrorFacts = {
    name: Designed?.design.name ?? details.reason?.toLowerCase() ?? codeName(code).toLowerCase(),
    message,
    status: Designed?.design.status ?? httpStatusOf(code),
    timeout: code === codes.DEADLINE_EXCEEDED,
    fault: httpStatusOf(code) === 500,
    headers: headersOf(head, metadata),
    ...details.facts,
  };
  try {
    if (Designed) return asDesigned(call, codecs, Designed, facts, details);
  } catch {
    // It is thrown under its name all the same, without its class.
  }
  return receivedError(facts);
}
