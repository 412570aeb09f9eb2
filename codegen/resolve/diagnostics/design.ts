import { describe } from "../declaration.js";
import { didYouMean, quoted, type Wording } from "./wording.js";

const reservedBecause: Readonly<Record<string, string>> = {
  then: "JavaScript would take the service's client for a promise",
};

/** What other frameworks call an option, and its name here. */
const otherNames = new Map(
  Object.entries({
    payload: ["input", "request", "body", "query", "params"],
    result: ["output", "response", "responses", "returns"],
    streamingResult: ["stream"],
    security: ["auth"],
    route: ["method", "path", "url"],
    http: ["route"],
    status: ["code", "statusCode"],
  }).flatMap(([ours, theirs]) => theirs.map((name) => [name, ours])),
);

function meantOption(name: string, known: readonly string[]): string {
  const ours = otherNames.get(name);
  return didYouMean(ours !== undefined && known.includes(ours) ? ours : name, known);
}

/** Problems of options, names, errors, security and interceptors. */
export const designProblems = {
  "not-an-api": (p: { value: unknown }): Wording => [
    `The design's default export is ${describe(p.value)}, not an API.`,
    'End the design with: export default api("name", { services: [...] });',
  ],
  "unknown-option": (p: { name: string; known: readonly string[] }): Wording => [
    `There is no option "${p.name}" here.`,
    `${meantOption(p.name, p.known)}The options are ${p.known.join(", ")}.`,
  ],
  "missing-option": (p: { name: string; expected: string }): Wording => [
    `The option "${p.name}" is missing.`,
    `Add ${p.name}: ${p.expected}.`,
  ],
  "invalid-option": (p: { value: unknown; expected: string; choices?: readonly string[] }): Wording => [
    `This cannot be ${describe(p.value)}.`,
    `${typeof p.value === "string" ? didYouMean(p.value, p.choices ?? []) : ""}Write ${p.expected}.`,
  ],
  "conflicting-options": (p: { first: string; second: string; remedy: string }): Wording => [
    `${p.first} does not go together with ${p.second}.`,
    p.remedy,
  ],
  "invalid-name": (p: { what: string; name: unknown; rule: string }): Wording => [
    `The name of ${p.what} cannot be ${describe(p.name)}.`,
    `Write a string with ${p.rule}.`,
  ],
  "reserved-name": (p: { what: string; name: string }): Wording => [
    `The name of ${p.what} cannot be "${p.name}": ${reservedBecause[p.name] ?? "JavaScript gives it a meaning of its own"}.`,
    "Choose another name.",
  ],
  "name-clash": (p: { kind: string; name: string; what: string; other: string; remedy: string }): Wording => [
    `The ${p.kind} "${p.name}" is needed by ${p.what}, and also by ${p.what === p.other ? "another of that name" : p.other}.`,
    p.remedy,
  ],
  "unknown-field": (p: { name: string; of: string; known: readonly string[] }): Wording => [
    `"${p.name}" is not a field of ${p.of}.`,
    p.known.length > 0
      ? `${didYouMean(p.name, p.known)}Add it to ${p.of}, or use one of ${quoted(p.known)}.`
      : `Make ${p.of} an object with that field: { ${JSON.stringify(p.name)}: z.string() }.`,
  ],
  "wrong-type": (p: { what: string; expected: string }): Wording => [
    `This option cannot work with the type of ${p.what}.`,
    `Make it ${p.expected}.`,
  ],
  "params-need-object": (p: { names: readonly string[] }): Wording => [
    `The params ${quoted(p.names)} cannot join this payload, which is not one object, or is transformed as a whole.`,
    'Make it a field: payload: { input: … }. With http: { route, body: "input" } it is still the whole body.',
  ],
  "invalid-server": (p: { url: string; problem: string }): Wording => [
    `The server ${JSON.stringify(p.url)} ${p.problem}.`,
    'Write "https://example.com", or { url: "https://{region}.example.com", variables: { region: "eu" } }.',
  ],
  "no-transport": (): Wording => [
    "No transport carries this method, so nobody can call it.",
    'Give it a route, such as http: "GET /bottles/{id}", or turn on another transport: jsonrpc: true, grpc: true or mcp: true.',
  ],
  "not-carried": (p: { option: string; title: string; what: string; hasRoute: boolean }): Wording => [
    `${p.title} cannot carry ${p.what}.`,
    `Turn it off for this method: ${p.option}: false.${p.hasRoute ? "" : ' Then give the method a route, such as http: "POST /path".'}`,
  ],
  "empty-security": (): Wording => [
    "The security list is empty, which does not say who may call.",
    'List the schemes that callers may use, or write security: "none" to let everyone in.',
  ],
  "unknown-scope": (p: { scheme: string; name: string; known: readonly string[] }): Wording => [
    `The scheme "${p.scheme}" has no scope "${p.name}".`,
    `${didYouMean(p.name, p.known)}Declare it in the scheme: scopes: { ${JSON.stringify(p.name)}: "What it allows" }.`,
  ],
  "credential-clash": (p: { first: string; second: string; place: string }): Wording => [
    `The schemes "${p.first}" and "${p.second}" are needed at once, and both use ${p.place}.`,
    'Give one of them a place of its own, such as { header: "X-Token" }.',
  ],
  "interceptor-mismatch": (p: { interceptor: string; slot: string; field: string; problem: string }): Wording => [
    `The interceptor "${p.interceptor}" uses ${p.slot}.${p.field}, which ${p.problem}.`,
    "Declare the field alike in both, or list the interceptor in this method's skipInterceptors.",
  ],
  "needless-skip": (p: { name: string }): Wording => [
    `The interceptor "${p.name}" is skipped, but neither the API nor the service applies it.`,
    "Take it out of skipInterceptors.",
  ],
};

export const designWarnings = {
  "unguarded-audience": (p: { audience: string }): Wording => [
    `This is for the audience "${p.audience}", and anyone can call it. An audience hides, and does not guard.`,
    'Give it security. If something else guards it, such as a private network, write security: "none" beside the audience.',
  ],
  "undescribed-tool": (p: { name: string }): Wording => [
    `The tool ${p.name} has no description, and an agent chooses a tool by that.`,
    "Give the method a summary or a description, which says what it does and when to use it.",
  ],
  "many-tools": (p: { count: number; most: number }): Wording => [
    `The API has ${p.count} tools, and agents choose badly among more than ${p.most}.`,
    "Keep those that an agent needs, and turn the others off with mcp: false.",
  ],
  "hidden-tool": (p: { audience: string }): Wording => [
    `MCP does not show the audience "${p.audience}", so this is not served to agents.`,
    `Remove mcp here, or show that audience in the API's options: mcp: { audiences: ["public", "${p.audience}"] }.`,
  ],
  "auth-error-body": (p: { name: string }): Wording => [
    `goats refuses callers with "${p.name}" too, and cannot fill this body. It sends the standard one, which a client that expects this body cannot read.`,
    "Make the body a string, or an object that requires no more than name, id and message. Or give the error another name.",
  ],
};
