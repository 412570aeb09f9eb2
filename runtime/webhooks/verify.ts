import { ServiceError } from "../errors/service-error.js";
import { convert, ShapeError } from "../wire/convert.js";
import { readDate } from "../wire/scalars.js";
import type { Shape } from "../wire/shape.js";
import { isRecord, own } from "../wire/values.js";
import { signatures } from "./signature.js";

/** The shape of each event's `data`, by its type. */
export type EventShapes = Readonly<Record<string, Shape>>;

export type WebhookBody = string | Uint8Array | ArrayBuffer;

/** A `Headers`, or Node's `request.headers`. */
export type WebhookHeaders =
  { get(name: string): string | null | undefined } | Readonly<Record<string, string | readonly string[] | undefined>>;

const toleranceSeconds = 300;

function refusal(problem: string): ServiceError {
  return new ServiceError("invalid_webhook", problem, { status: 400 });
}

function header(headers: WebhookHeaders, name: string): string {
  const value =
    typeof headers.get === "function"
      ? headers.get(name)
      : (Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1] as
          string | readonly string[] | undefined);
  if (!value) throw refusal(`the header ${name} is missing`);
  return [value].flat().join(" ");
}

function bytesOf(body: unknown): Uint8Array {
  if (typeof body === "string") return new TextEncoder().encode(body);
  if (body instanceof Uint8Array || body instanceof ArrayBuffer) return new Uint8Array(body);
  throw new TypeError("verifyWebhook needs the body as it came, as text or bytes. Keep body parsers off this route.");
}

/** Its time does not depend on where the two differ. */
function isSame(expected: string, given: string): boolean {
  let difference = expected.length ^ given.length;
  for (let index = 0; index < expected.length; index++)
    difference |= expected.charCodeAt(index) ^ given.charCodeAt(index);
  return difference === 0;
}

function decodeEvent(shapes: EventShapes, id: string, bytes: Uint8Array): object {
  let raw: unknown;
  try {
    raw = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw refusal("the body is not JSON");
  }
  const timestamp = isRecord(raw) && readDate(raw.timestamp);
  if (!isRecord(raw) || typeof raw.type !== "string" || !timestamp)
    throw refusal("the body is not { type, timestamp, data }");
  const shape = own(shapes, raw.type) as Shape | undefined;
  if (!shape) return { id, type: "unknown", timestamp, raw };
  try {
    return { id, type: raw.type, timestamp, data: convert(raw.data, shape, "read") };
  } catch (error) {
    throw error instanceof ShapeError ? refusal(error.describe("data")) : error;
  }
}

export async function verifyEvent(
  shapes: EventShapes,
  body: WebhookBody,
  headers: WebhookHeaders,
  secret: string | readonly string[],
): Promise<never> {
  const bytes = bytesOf(body);
  const [id, timestamp] = [header(headers, "webhook-id"), header(headers, "webhook-timestamp")];
  const given = header(headers, "webhook-signature").split(/,? +/);
  const expected = await signatures(secret, id, timestamp, bytes);
  if (!expected.some((ours) => given.some((theirs) => isSame(ours, theirs)))) {
    throw refusal("the signature does not match: check the secret, and that the body is as it came");
  }
  if (!/^\d+$/.test(timestamp) || Math.abs(Date.now() / 1000 - Number(timestamp)) > toleranceSeconds) {
    throw refusal("webhook-timestamp is more than five minutes off: it is a replay, or a clock is wrong");
  }
  // Its type is the one that generated code declares.
  return decodeEvent(shapes, id, bytes) as never;
}
