import type { DesignedErrorClass } from "../errors/designed-error.js";
import { received, ServiceError } from "../errors/service-error.js";
import type { Shape } from "../wire/shape.js";
import { walk } from "../wire/walk.js";
import type { ClientError } from "./client-error.js";
import type { Answer, ClientCall } from "./features.js";
import { failure, refusal } from "./request.js";
import { readText } from "./send.js";

type StandardBody = Partial<
  Pick<ServiceError, "name" | "id" | "message" | "temporary" | "timeout" | "fault" | "issues" | "meta">
> & {
  /** The message, in the problem format. */
  readonly detail?: string;
};

/** Errors get logged, and a cookie may be a credential. */
function headersOf(answer: Answer): Record<string, string> {
  return Object.fromEntries([...answer.headers].filter(([name]) => name !== "set-cookie"));
}

/** The error for an answer that fits nothing. */
export function unexpected(call: ClientCall, answer: Answer, text: string, problem: string): ClientError {
  const { status } = answer;
  const details = { status, headers: headersOf(answer), text: text.slice(0, 500) };
  return failure(call, "response", `the ${status} answer does not fit the design: ${problem}`, details);
}

export function fromWire(call: ClientCall, wire: unknown, shape: Shape): unknown {
  return walk(call.features, wire, shape, "read", refusal("result"));
}

/** Reads an error from its text: as a designed one where it fits, else as a standard one, else as a `ClientError`. */
export function decodeError(call: ClientCall, answer: Answer, text: string): Error {
  const { status } = answer;
  let json: unknown;
  try {
    json = text ? JSON.parse(text) : {};
  } catch {
    // Such as a proxy's page.
  }
  const isStandard = typeof (json as StandardBody | null | undefined)?.fault === "boolean";
  const standard = (isStandard ? json : {}) as StandardBody;
  const name = answer.headers.get("goa-error") ?? standard.name;
  const { id, message = standard.detail, temporary, timeout, fault, issues, meta } = standard;
  const options = { id, status, temporary, timeout, fault, issues, meta, headers: headersOf(answer) };
  const candidates = (call.binding.errors ?? []).filter(({ design }) =>
    name ? [design.name, encodeURI(design.name)].includes(name) : design.body !== undefined && design.status === status,
  );

  const asDesigned = (Designed: DesignedErrorClass): ServiceError | undefined => {
    const { design } = Designed;
    const read = (wire: unknown, shape: Shape): unknown =>
      (call.features.responseFields ?? fromWire)(call, wire, shape, answer, design);
    try {
      if (design.body === null && text && !name) return undefined;
      const rest = [message, { ...options, meta: design.meta && read(meta ?? {}, design.meta) }];
      const args = design.body ? [read(json, design.body), ...rest] : rest;
      return Object.assign(new Designed(...(args as never[])), { status });
    } catch {
      return undefined;
    }
  };
  const [only, other] = candidates;
  const error =
    (only && !other ? asDesigned(only) : undefined) ??
    (name && (isStandard || !only) ? new ServiceError(name, message, options) : undefined);
  return error ? Object.defineProperty(error, received, {}) : unexpected(call, answer, text, "it is no known error");
}

/** The error that a response reports. */
export async function readError(call: ClientCall, response: Response): Promise<Error> {
  return decodeError(call, response, await readText(call, response));
}
