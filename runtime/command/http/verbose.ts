import { sentBody } from "./curl.js";
import { readUpTo } from "../../fetch/response.js";
import { hidden, maskOf } from "../../log/secrets.js";
import { type Binding, type SchemeBinding } from "../../wire/binding.js";
import { essence, isJson } from "../../wire/codec.js";
import { decodeHeader } from "../../wire/header-text.js";
import type { Host } from "../host.js";
import { downloadOf } from "../output/download.js";
import { printableLine } from "../output/printable.js";
import { sizeText } from "../output/progress.js";
import { hideFields, hidePairs, isSecretName } from "./secrets.js";

export type Send = (request: Request) => Promise<Response>;

const shownLength = 16_384;
/** A body may inflate without end, so the trace reads no more of it than this. */
const readLength = 2 ** 20;

function headerLines(headers: Headers, schemes: readonly SchemeBinding[]): string[] {
  return [...headers].map(
    ([name, value]) => `${name}: ${isSecretName(name, schemes) ? hidden : hidePairs(decodeHeader(value), schemes)}`,
  );
}

async function bodyLines(message: Request | Response, isEncoded: boolean, host: Host): Promise<string[]> {
  if (!message.body) return [];
  if (!isEncoded) return ["", "(a stream or a file, not shown)"];
  // The client meets the same failure in its own copy, and reports it.
  const bytes = Buffer.from(await readUpTo(message.clone(), readLength).catch(() => new Uint8Array()));
  const size = bytes.length > readLength ? `over ${sizeText(readLength)}` : sizeText(bytes.length);
  const type = essence(message.headers.get("content-type") ?? "application/json");
  const isForm = type === "application/x-www-form-urlencoded";
  if (bytes.length === 0) return [];
  if (!isJson(type) && !isForm && !type.startsWith("text/")) return ["", `(${size} of ${type}, not shown)`];
  const text = maskOf(host.secrets)(isForm ? hidePairs(bytes.toString(), []) : hideFields(bytes.toString()));
  const rest = text.length > shownLength || bytes.length > readLength ? [`(${size} in all)`] : [];
  return ["", ...text.slice(0, shownLength).trimEnd().split(/\r?\n/), ...rest];
}

function writeLines(mark: "<" | ">", lines: readonly string[], { stderr, secrets }: Host): void {
  const mask = maskOf(secrets);
  const shown = lines.map((line) => `${mark} ${printableLine(mask(line))}`.trimEnd());
  stderr.write(`${stderr.paint("dim", shown.join("\n"))}\n`);
}

/** A WebSocket opens without `fetch`, so only its address is known here. */
export function traceSocket(url: string, host: Host): void {
  writeLines(">", [`GET ${hidePairs(url, [])} (WebSocket)`], host);
}

/** Writes each request and its response to standard error. */
export function traced(send: Send, binding: Binding, schemes: readonly SchemeBinding[], host: Host): Send {
  const show = (mark: "<" | ">", lines: readonly string[]): void => writeLines(mark, lines, host);
  return async (request) => {
    show(">", [
      `${request.method} ${hidePairs(request.url, schemes)}`,
      ...headerLines(request.headers, schemes),
      ...(await bodyLines(request, sentBody(request, binding)?.kind === "encoded", host)),
    ]);
    const start = Date.now();
    const response = await send(request);
    const status = `${response.status} ${response.statusText}`.trim();
    show("<", [`${status} (${Date.now() - start} ms)`, ...headerLines(response.headers, schemes)]);
    const body = await bodyLines(response, !response.ok || !(binding.stream ?? downloadOf(binding)), host);
    if (body.length > 0) show("<", body);
    return response;
  };
}
