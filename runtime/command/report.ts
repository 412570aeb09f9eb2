import { ClientError } from "../client/errors.js";
import { isServiceError, type Issue, type ServiceError } from "../errors/service-error.js";
import { redacted } from "../log/redact.js";
import { maskOf } from "../log/secrets.js";
import { firstRoute, type Binding } from "../wire/binding.js";
import { isRecord, pathText, type Key } from "../wire/values.js";
import { requirementsText } from "./credentials.js";
import type { Host } from "./host.js";
import { hideFields } from "./http/secrets.js";
import { flagAt } from "./input/payload.js";
import type { Invocation } from "./invocation.js";
import { printable, printableLine } from "./output/printable.js";
import { toJson } from "./output/results.js";
import { UsageError } from "./usage-error.js";

export const exitCodes = { done: 0, refused: 1, usage: 2, noAnswer: 3, interrupted: 130 } as const;

/** Where in the payload the server found a problem. */
function payloadPath(binding: Binding, issue: Issue): readonly Key[] {
  const route = firstRoute(binding);
  if (issue.in === "body") return route.body?.field === undefined ? issue.path : [route.body.field, ...issue.path];
  const names =
    issue.in === "query"
      ? route.query
      : issue.in === "header"
        ? route.headers
        : issue.in === "cookie"
          ? route.cookies
          : {};
  const [name, ...rest] = issue.path;
  const field = Object.entries(names ?? {}).find(([, wire]) => wire === name)?.[0];
  return route.bare ? rest : field === undefined ? issue.path : [field, ...rest];
}

function issueText(issue: Issue, { method, flags }: Invocation): string {
  if (method.http.streamingPayload && issue.in === "body") return issue.message.replace(/^body\b/, "message");
  const path = payloadPath(method.http, issue);
  const flag = flagAt(flags, path);
  if (!flag) return issue.message;
  const name = pathText(`--${flag.name}`, path.slice(flag.path.length));
  // JSON-RPC's messages speak of params.
  const places = [issue.in, "params", "params[0]"].map((root) => `${pathText(root, issue.path)} `);
  const place = places.find((each) => issue.message.startsWith(each));
  return place ? `${name} ${issue.message.slice(place.length)}` : `${name}: ${issue.message}`;
}

/** The issues come from another program, which may have sent anything. */
function readableIssues(issues: unknown): Issue[] {
  const isIssue = (issue: unknown): issue is Issue =>
    isRecord(issue) && Array.isArray(issue.path) && typeof issue.message === "string";
  return Array.isArray(issues) ? issues.filter(isIssue) : [];
}

export const addressHint = ({ api }: Host): string => `--url or ${api.environmentPrefix}_URL says where the API is.`;

function refusalLines(error: ServiceError, invocation: Invocation, host: Host): string[] {
  const issues = readableIssues(error.issues);
  const isSummary = issues.map(({ message }) => message).join("; ") === error.message;
  const data = "body" in error ? error.body : error.meta;
  const needs =
    error.status === 401 || error.status === 403 ? requirementsText(invocation.method.http, invocation.slots) : "";
  // An error with a body of its own has no id from the server.
  const facts = `${error.name}, status ${error.status}${"body" in error ? "" : `, id ${error.id}`}`;
  return [
    `${isSummary ? "the request is not valid" : error.message} (${facts})`,
    ...issues.map((issue) => issueText(issue, invocation)),
    ...(data === undefined ? [] : [hideFields(JSON.stringify(toJson(data)))]),
    ...(needs ? [`This command takes ${needs}.`] : []),
    ...(error.name === "route_not_found"
      ? [`The address may be wrong, or the server older. ${addressHint(host)}`]
      : []),
  ];
}

/** The innermost cause says what the system refused: `connect ECONNREFUSED`. */
function rootCause(error: unknown): unknown {
  const inner: unknown = error instanceof AggregateError ? error.errors[0] : error instanceof Error && error.cause;
  return inner ? rootCause(inner) : error;
}

function failureHint(kind: ClientError["kind"], code: string, host: Host): string {
  if (kind === "timeout") return "--timeout gives it more time.";
  if (code === "ERR_SSL_WRONG_VERSION_NUMBER")
    return "The server does not speak TLS there; its URL may start with http://.";
  const isUnreachable = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)$/.test(code);
  return isUnreachable ? `Is the server running? ${addressHint(host)}` : "";
}

export function failureLines({ message, kind, text, cause }: ClientError, host: Host): string[] {
  // OpenSSL's `message` is a dump, and its `reason` is for people.
  const root: Partial<NodeJS.ErrnoException & { reason: string }> = Object(rootCause(cause)) as object;
  const detail = [root.reason, root.message].find((part) => typeof part === "string") ?? "";
  return [
    message,
    message.includes(detail) ? "" : detail,
    hideFields(text ?? ""),
    failureHint(kind, root.code ?? "", host),
  ].filter(Boolean);
}

export function writeProblem(
  label: "error" | "warning",
  text: string,
  host: Host,
  details: readonly string[] = [],
): void {
  const { stderr, secrets } = host;
  const mask = maskOf(secrets);
  const lines = [text, ...details].map((line) => printableLine(mask(line)));
  stderr.write(`${stderr.paint(label === "error" ? "red" : "yellow", `${label}:`)} ${lines.join("\n  ")}\n`);
}

/** Says what went wrong and gives the exit code. Anything else is a fault in the program, and is thrown on. */
export function report(error: unknown, invocation: Invocation | undefined, command: string, host: Host): number {
  // The client wraps what goes wrong while it reads a request's body or messages.
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    if (!(cause instanceof UsageError)) continue;
    for (const line of cause.message.split("\n")) writeProblem("error", line, host);
    host.stderr.write(`Run '${printable(command)} --help' for usage.\n`);
    return exitCodes.usage;
  }
  const [first, ...details] =
    error instanceof ClientError
      ? failureLines(error, host)
      : isServiceError(error) && invocation
        ? refusalLines(error, invocation, host)
        : [];
  if (first === undefined) throw redacted(error, maskOf(host.secrets));
  writeProblem("error", first, host, details);
  if (!(error instanceof ClientError) || error.kind === "response") return exitCodes.refused;
  if (error.kind === "request") return exitCodes.usage;
  return error.kind === "credentials" && error.status !== undefined ? exitCodes.refused : exitCodes.noAnswer;
}
