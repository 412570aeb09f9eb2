// An error as a status, with its details and its headers in the trailers.
import { Metadata } from "@grpc/grpc-js";
import { logSafely, messageOf, type Failure } from "../../endpoint/report.js";
import type { ServiceError } from "../../errors/service-error.js";
import { escaped } from "../../wire/text.js";
import { own } from "../../wire/values.js";
import { codeName, codeOf } from "../codes.js";
import type { ErrorDetail, MethodCodecs } from "../descriptor.js";
import { detailsKey, writeDetails, type Detail } from "../details.js";
import { asBuffer, isMetadataKey, setMetadata } from "../metadata.js";
import type { Status } from "./call.js";
import type { GrpcContext } from "./context.js";

/** Clients refuse trailers past 8 KiB. This leaves room for those that grpc-js adds. */
const trailerBytes = 7700;
const headerBytes = 2048;
const messageBytes = 1024;
/** What HTTP/2 counts for each entry, beyond its key and its value. */
const entryBytes = 32;

/** The text, cut so that it fits once it is percent-encoded. */
function shortened(text: string): string {
  let short = "";
  let size = 0;
  for (const character of text.slice(0, messageBytes + 2).replace(/\p{Cs}/gu, "\ufffd")) {
    size += encodeURI(character).length;
    if (size > messageBytes) return `${short}…`;
    short += character;
  }
  return short;
}

/** Adds the error's headers that metadata can carry, and gives their size. */
function addHeaders(trailers: Metadata, { headers }: ServiceError): number {
  let size = 0;
  for (const [name, value] of Object.entries<unknown>(headers)) {
    const key = name.toLowerCase();
    const text = [value]
      .flat()
      .join(", ")
      .replace(/[^ -~]+/g, escaped);
    const cost = key.length + text.length + entryBytes;
    if (!text || !isMetadataKey(key) || size + cost > headerBytes) continue;
    setMetadata(trailers, key, text);
    size += cost;
  }
  return size;
}

function dataOf({ design, data }: Failure, { details = {} }: MethodCodecs): Detail | undefined {
  const codec = design && (own(details, design.name) as ErrorDetail | undefined);
  return codec && [codec.typeName, codec.encode(data)];
}

export function failureStatus(failure: Failure, ctx: GrpcContext, codecs: MethodCodecs): Status {
  const { error, design } = failure;
  const code = codeOf(design ?? error);
  const message = shortened(messageOf(failure));
  const metadata = new Metadata();
  // A binary value travels in base64.
  const room = ((trailerBytes - addHeaders(metadata, error) - encodeURI(message).length) * 3) / 4;
  const domain = ctx.rpcMethod.replace(/\/.*/, "");
  let report = { code, message, error, domain, issues: error.issues, data: dataOf(failure, codecs) };
  let details = writeDetails(report);
  while (details.length > room && report.issues.length > 0) {
    report = { ...report, issues: report.issues.slice(0, Math.floor(report.issues.length * 0.75)) };
    details = writeDetails(report);
  }
  if (details.length > room && report.data) {
    const fields = { id: error.id, error: error.name, bytes: report.data[1].length };
    logSafely(ctx, "error", "an error's data was left out, since gRPC's trailers hold only 8 KiB", fields);
    details = writeDetails({ ...report, data: undefined });
  }
  if (details.length <= room) metadata.set(detailsKey, asBuffer(details));
  ctx.statusCode = codeName(code);
  return { code, details: message, metadata };
}
