import { STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { ServiceError } from "../errors/service-error.js";
import { errorMediaType, standardBody } from "../errors/standard-body.js";
import { closeLater } from "./unread-body.js";

export interface HeadLimits {
  readonly headerBytes: number;
  readonly headersMs: number;
}

function refusal(code: string | undefined, { headerBytes, headersMs }: HeadLimits): ServiceError {
  if (code === "HPE_HEADER_OVERFLOW") {
    const message = `the URL and headers are larger than ${headerBytes} bytes (limits.headerBytes); shorten them, or send fewer cookies`;
    return new ServiceError("request_too_large", message, { status: 431 });
  }
  if (code === "ERR_HTTP_REQUEST_TIMEOUT") {
    const message = `the headers did not arrive within ${headersMs} ms (limits.headersMs); send them at once`;
    return new ServiceError("request_timeout", message, { status: 408, timeout: true });
  }
  return new ServiceError("decode_payload", "the request is not valid HTTP");
}

/** Answers a request that Node could not parse with a standard error, where Node would send a bare status. */
export function refuseUnparsed(
  failure: NodeJS.ErrnoException,
  socket: Duplex,
  limits: HeadLimits,
  isProblem: boolean,
): void {
  if (socket.writableEnded && failure.code === "HPE_HEADER_OVERFLOW") return;
  const isAnswering = (socket as { _httpMessage?: { headersSent: boolean } | null })._httpMessage?.headersSent;
  if (socket.writable && !isAnswering && failure.code !== "ECONNRESET") {
    const error = refusal(failure.code, limits);
    const body = JSON.stringify(standardBody(error, undefined, isProblem));
    const head = [
      `HTTP/1.1 ${error.status} ${STATUS_CODES[error.status] ?? ""}`,
      "connection: close",
      `content-type: ${errorMediaType(isProblem)}`,
      `content-length: ${Buffer.byteLength(body)}`,
      `goa-error: ${error.name}`,
    ];
    socket.write(`${head.join("\r\n")}\r\n\r\n${body}`);
    if (error.status === 431) {
      closeLater(socket.pause());
      return;
    }
  }
  socket.destroy();
}
