// gRPC's status codes, and how they stand to HTTP's statuses. The generator loads it too, so it imports nothing.

/** By number, each with the HTTP status that a client gives it where the server names none. */
const table = [
  ["OK", 200],
  ["CANCELLED", 499],
  ["UNKNOWN", 500],
  ["INVALID_ARGUMENT", 400],
  ["DEADLINE_EXCEEDED", 504],
  ["NOT_FOUND", 404],
  ["ALREADY_EXISTS", 409],
  ["PERMISSION_DENIED", 403],
  ["RESOURCE_EXHAUSTED", 429],
  ["FAILED_PRECONDITION", 412],
  ["ABORTED", 409],
  ["OUT_OF_RANGE", 400],
  ["UNIMPLEMENTED", 501],
  ["INTERNAL", 500],
  ["UNAVAILABLE", 503],
  ["DATA_LOSS", 500],
  ["UNAUTHENTICATED", 401],
] as const;

export type CodeName = (typeof table)[number][0];

export const codes = Object.fromEntries(table.map(([name], code) => [name, code])) as Record<CodeName, number>;

export function codeName(code: number): CodeName {
  return table[code]?.[0] ?? "UNKNOWN";
}

export function httpStatusOf(code: number): number {
  return table[code]?.[1] ?? 500;
}

const byStatus: Readonly<Record<number, CodeName>> = {
  401: "UNAUTHENTICATED",
  403: "PERMISSION_DENIED",
  404: "NOT_FOUND",
  408: "DEADLINE_EXCEEDED",
  409: "ABORTED",
  410: "NOT_FOUND",
  412: "FAILED_PRECONDITION",
  413: "RESOURCE_EXHAUSTED",
  428: "FAILED_PRECONDITION",
  429: "RESOURCE_EXHAUSTED",
  499: "CANCELLED",
  501: "UNIMPLEMENTED",
  502: "UNAVAILABLE",
  503: "UNAVAILABLE",
  504: "DEADLINE_EXCEEDED",
};

/** An error, or an error's design. */
interface Coded {
  readonly status: number;
  readonly grpc?: string;
}

export function codeNameOf({ status, grpc }: Coded): CodeName {
  return (grpc as CodeName | undefined) ?? byStatus[status] ?? (status >= 500 ? "INTERNAL" : "INVALID_ARGUMENT");
}

export function codeOf(error: Coded): number {
  return codes[codeNameOf(error)];
}
