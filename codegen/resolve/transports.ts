// The rules that every transport but HTTP shares: how it is turned on, and what it cannot carry.
import { typesIn, type Method } from "../model/api.js";
import type { Context } from "./context.js";
import type { At } from "./diagnostics/at.js";

export interface Transport {
  /** Its option in the design: `jsonrpc`. */
  readonly option: string;
  /** Its name in messages: `JSON-RPC`. */
  readonly title: string;
  readonly carries: readonly ("streams" | "uploads" | "downloads")[];
}

/** A method's options for a transport, or undefined where it is off. A method that says nothing follows its service. */
export function optionsIfOn<Options extends object>(
  own: boolean | Options | undefined,
  isOnInService: boolean,
): Partial<Options> | undefined {
  if (typeof own === "object") return own;
  return (own ?? isOnInService) ? {} : undefined;
}

function uncarried(method: Method, { carries }: Transport, { reader }: Context): string | undefined {
  const holdsFile = (slot: "payload" | "result"): boolean =>
    typesIn(method, slot).some((type) => reader.holdsBinary(type));
  if ((method.streamingPayload ?? method.streamingResult) && !carries.includes("streams")) return "a stream";
  if (holdsFile("payload") && !carries.includes("uploads")) return "the file or byte stream in the payload";
  if (holdsFile("result") && !carries.includes("downloads")) return "the file or byte stream in the result";
  // As an ordinary field, a cookie would be open to the scripts that HttpOnly keeps it from.
  const cookie = [...(method.http?.routes ?? []), ...(method.http?.successes ?? [])]
    .flatMap(({ parameters }) => parameters)
    .find((parameter) => parameter.in === "cookie");
  return cookie && `the cookie field "${cookie.field.name}"`;
}

export function checkCarried(method: Method, transport: Transport, context: Context, at: At): void {
  const what = uncarried(method, transport, context);
  if (what) at.report("not-carried", { ...transport, what, hasRoute: method.http !== undefined });
}

/** Reports a method that nobody could call. `mappings` has each transport's option, and what it resolved to. */
export function checkReachable(mappings: Readonly<Record<string, object | undefined>>, at: At): void {
  // An option that was refused has its own report.
  const isMeant = Object.entries(mappings).some(([option, mapping]) => mapping ?? at.child(option).isFaulty());
  if (!isMeant) at.report("no-transport");
}
