// The top of the package: its errors, `verify_webhook`, and `__init__.py`.
import type { GeneratedFile } from "../../emit/module.js";
import type { Api, DesignedError } from "../../model/api.js";
import { freeName } from "../../print/identifiers.js";
import { wireNames } from "../../transports/http/emit.js";
import { Annotations } from "./annotations.js";
import { Declarations } from "./declarations.js";
import { className } from "./names.js";
import { block, bracketed, call, dict, docstring, literal, PythonFile, quote } from "./source.js";
import { typeNames } from "./types.js";

const runtimeExports = `APIConnectionError APICredentialsError APIError APIRequestError APIResponseError APITimeoutError
  AsyncPage AsyncPaginator AsyncSender AsyncSocket AsyncStream ClientCredentials ClientError ClientOptions Codec Download
  File Omit Page RawResponse RefreshToken RequestOptions Sender ServiceError Socket Stream StreamCutError Tokens`.split(
  /\s+/,
);
const webhookExports = ["Event", "InvalidWebhookError", "UnknownEvent"];

const errorNames = ({ errors }: Api): string[] => errors.map((error) => className(error.className));

/** How the SDK spells a name of the runtime. Where the design has `ClientError`, the runtime's is `SdkClientError`. */
export function runtimeName(api: Api, name: string): string {
  const taken = errorNames(api);
  return taken.includes(name) ? freeName(`Sdk${name}`, (other) => taken.includes(other)) : name;
}

/** The names that come from the design, each with what it is. */
export function pythonExports(api: Api): Map<string, string> {
  return new Map([
    ...errorNames(api).map((name) => [name, "error class"] as const),
    ...[...typeNames(new Declarations(api)).keys()].map((name) => [`types.${name}`, "type"] as const),
  ]);
}

function errorClass(printer: Annotations, error: DesignedError): string {
  const { name, status, meta, body } = error;
  const headers = wireNames(error.headers, "header");
  const lines = [
    `name = ${quote(name)}`,
    `status = ${status}`,
    ...(["temporary", "timeout", "fault"] as const).flatMap((flag) => (error[flag] ? [`${flag} = True`] : [])),
    ...(error.range ? [`_range = ${quote(error.range)}`] : []),
    ...(error.content ? [`_media_types = ${literal(error.content.mediaTypes)}`] : []),
    ...(headers ? [`_in_headers = ${literal(headers)}`] : []),
    ...(body === undefined ? [] : [body ? `body: ${printer.print(body, "read")}` : "body: None = None"]),
    ...(meta ? [`meta: ${printer.print(meta, "read")}`] : []),
  ];
  const head = `class ${className(error.className)}(${printer.file.use("ServiceError")})`;
  return block(head, [docstring(error.description), lines.join("\n")], "\n\n");
}

function emitErrors(declarations: Declarations): GeneratedFile {
  const { api } = declarations;
  const printer = new Annotations(new PythonFile("errors.py", errorNames(api)), declarations);
  const classes = api.errors.map((error) => errorClass(printer, error));
  return printer.file.finish(classes, docstring("The errors that the API is designed to answer with."));
}

function emitWebhooks(declarations: Declarations): GeneratedFile {
  const file = new PythonFile("_webhooks.py");
  const printer = new Annotations(file, declarations);
  const events = declarations.api.webhooks.map(({ type, payload }) => [type, printer.print(payload, "read")] as const);
  const options = events.map(([type, data]) => printer.generic("Event", printer.generic("Literal", quote(type)), data));
  const head = bracketed(
    "def verify_webhook(",
    [
      "body: bytes | str",
      `headers: ${file.use("WebhookHeaders")}`,
      `secret: str | ${printer.generic("Sequence", "str")}`,
    ],
    `) -> (\n    ${[...options, file.use("UnknownEvent")].join("\n    | ")}\n)`,
  );
  const docs = docstring(
    "Checks a webhook's signature and age, and gives its event. Pass the body as it came, before any JSON parser.",
    "Raises:\n    InvalidWebhookError: The request is not to be trusted.",
  );
  const table = dict(
    declarations.api.webhooks.map(({ type, payload }) => [type, `lambda: ${printer.print(payload, "shape")}`]),
  );
  return file.finish([
    block(head, [docs, `return ${call(file.use("verify_event"), [table, "body", "headers", "secret"])}`]),
  ]);
}

function emitInit(api: Api): GeneratedFile {
  const hasWebhooks = api.webhooks.length > 0;
  const file = new PythonFile("__init__.py");
  const names = [
    ...["Client", "AsyncClient"].map((name) => file.from("~_client", name)),
    ...[...runtimeExports, ...(hasWebhooks ? webhookExports : []), "omit", "types"].map((name) =>
      file.use(name, runtimeName(api, name)),
    ),
    ...errorNames(api).map((name) => file.from("~errors", name)),
    ...(hasWebhooks ? [file.from("~_webhooks", "verify_webhook")] : []),
  ];
  const statements = `__version__ = ${quote(api.version)}\n\n__all__ = ${literal(names.sort())}`;
  return file.finish([statements], docstring(`The Python SDK of ${api.title}.`));
}

export function emitTop(declarations: Declarations): GeneratedFile[] {
  const { api } = declarations;
  return [emitInit(api), emitErrors(declarations), ...(api.webhooks[0] ? [emitWebhooks(declarations)] : [])];
}
