// `resources/`: a sync and an async class for each service.
import type { GeneratedFile } from "../../emit/module.js";
import { typesIn, type Api, type HttpMethod, type HttpService, type Method } from "../../model/api.js";
import type { Field, Type } from "../../model/types.js";
import { alternatives, isOmittable } from "../../model/walk.js";
import { freeName } from "../../print/identifiers.js";
import { deprecationNote } from "../sdk-reference.js";
import { Annotations } from "./annotations.js";
import { argumentsOf, type Declarations } from "./declarations.js";
import { descriptor } from "./descriptor.js";
import { className, pythonName } from "./names.js";
import { block, bracketed, call, docstring, indent, lazyPackage, literal, PythonFile, quote } from "./source.js";
import { docsText } from "./types.js";

/** What starts the name of each sync and each async class. */
export const modes = ["", "Async"] as const;
export type Mode = (typeof modes)[number];

/** The name of each service's sync class. None is another's with `Async` before it. */
export function resourceNames({ services }: Api): Map<string, string> {
  const taken = new Set<string>();
  return new Map(
    services.map(({ name, typeName }) => {
      const stem = freeName(className(typeName), (other) => modes.some((mode) => taken.has(mode + other)));
      for (const mode of modes) taken.add(mode + stem);
      return [name, `${stem}Resource`];
    }),
  );
}

export function mayOmit({ params = [] }: Method, field: Field): boolean {
  return isOmittable(field) || params.some((param) => param.field.name === field.name);
}

function pageItems({ types }: Api, pages: readonly Type[], name: string): Type[] {
  return pages
    .flatMap((page) => alternatives(page, types))
    .flatMap((page) => (page.kind === "object" ? page.fields.filter((field) => field.name === name) : []))
    .flatMap((field) => alternatives(field.type, types))
    .flatMap((list) => (list.kind === "array" ? [list.item] : []));
}

export function returnType(printer: Annotations, api: Api, method: Method, mode: Mode): string {
  const { paginate, streamingPayload, streamingResult } = method;
  const results = typesIn(method, streamingResult ? "streamingResult" : "result");
  const result = printer.print(results, "read");
  if (streamingPayload)
    return printer.generic(
      mode + (streamingResult ? "Socket" : "Sender"),
      printer.print(streamingPayload, "write"),
      result,
    );
  if (streamingResult) return printer.generic(`${mode}Stream`, result);
  if (!paginate) return result;
  const item = printer.print(pageItems(api, results, paginate.items), "read");
  return printer.generic(mode ? "AsyncPaginator" : "Page", item, result);
}

/** The parameters for the payload, and the expression that gathers them. */
function payloadOf(printer: Annotations, api: Api, method: Method): [parameters: string[], payload: string] {
  const { file } = printer;
  const given = argumentsOf(method, api);
  if (!method.payload) return [["*"], file.use("omit")];
  if (!given) return [[`payload: ${printer.print(method.payload, "write")}`, "*"], "payload"];
  const parameters = given.fields.map((field) => {
    const name = pythonName(field.name, "field");
    if (!mayOmit(method, field)) return `${name}: ${printer.print(field.type, "write")}`;
    return `${name}: ${printer.print(field.type, "write", file.use("Omit"))} = ${file.use("omit")}`;
  });
  const entries = given.fields.map(({ name }) => `${quote(name)}: ${pythonName(name, "field")}`);
  if (typeof given.rest !== "string") {
    const others = printer.generic("Mapping", file.use("str"), printer.print(given.rest, "write"));
    parameters.push(`extra_body: ${others} | None = None`);
    entries.unshift("**(extra_body or {})");
  }
  return [["*", ...parameters], bracketed("{", entries, "}")];
}

function methodDocs(api: Api, method: HttpMethod): string {
  const section = (title: string, lines: readonly string[]): string | false =>
    lines.length > 0 && `${title}:\n${indent(lines.join("\n"))}`;
  const entry = (name: string, texts: readonly (string | undefined)[]): string =>
    `${name}: ${texts.filter(Boolean).join("\n").trim().replaceAll("\n", "\n    ")}`;
  const args = (argumentsOf(method, api)?.fields ?? []).flatMap(({ name, type, default: value }) => {
    const texts = [...docsText(type.docs), value === undefined ? undefined : `Default: ${literal(value)}.`];
    return texts.some(Boolean) ? [entry(pythonName(name, "field"), texts)] : [];
  });
  const raises = method.errors.map(({ className: name, description, status }) =>
    entry(className(name), [description ?? `Status ${status}.`]),
  );
  const { summary, docs } = method;
  const sections = [section("Args", args), section("Raises", raises)];
  // Python's tools take the first line for a summary, so it must not be a section's title.
  const route = method.http.routes.map(({ verb, path }) => `${verb} ${path}`)[0];
  const first = summary ?? (!docs.description && sections.some(Boolean) && route);
  return docstring(first, docs.description, deprecationNote(docs), ...sections);
}

const describer = (method: Method): string => `_describe_${pythonName(method.name, "method")}`;

function printMethod(printer: Annotations, api: Api, method: HttpMethod, mode: Mode): string {
  const { file } = printer;
  const [parameters, payload] = payloadOf(printer, api, method);
  const returns = returnType(printer, api, method, mode);
  const awaits = mode && !method.paginate;
  const head = bracketed(
    `${awaits ? "async " : ""}def ${pythonName(method.name, "method")}(`,
    ["self", ...parameters, `request_options: ${file.use("RequestOptions")} | None = None`],
    `) -> ${returns}`,
    115,
  );
  const callee = awaits ? "await self._call" : mode ? "self._pages" : "self._call";
  const body = (returns === "None" ? "" : "return ") + call(callee, [describer(method), payload, "request_options"]);
  const note = deprecationNote(method.docs);
  return (note ? `@${file.use("deprecated")}(${quote(note)})\n` : "") + block(head, [methodDocs(api, method), body]);
}

/** A property that makes its value once. */
export function lazyProperty(file: PythonFile, name: string, type: string, value: string, docs = ""): string {
  return `@${file.use("cached_property")}\n${block(`def ${name}(self) -> ${type}`, [docs, `return ${value}`])}`;
}

export function rawProperty(file: PythonFile, owner: string): string {
  const docs = docstring("The same methods, whose results come with their status and headers.");
  return lazyProperty(file, "with_raw_response", `${owner}WithRawResponse`, `${owner}WithRawResponse(self)`, docs);
}

const classNames = (name: string): string[] => modes.flatMap((mode) => [mode + name, `${mode}${name}WithRawResponse`]);
const moduleName = ({ name }: HttpService): string => `_${pythonName(name, "service")}`;

function emitResource(declarations: Declarations, service: HttpService, name: string): GeneratedFile {
  const { api } = declarations;
  const methods = service.methods.map((method) => pythonName(method.name, "method"));
  const file = new PythonFile(`resources/${moduleName(service)}.py`, [...methods, ...classNames(name)]);
  const printer = new Annotations(file, declarations);
  const resource = (mode: Mode): string =>
    block(
      `class ${mode}${name}(${file.use(`${mode}Resource`)})`,
      [
        docstring(service.description),
        rawProperty(file, mode + name),
        ...service.methods.map((method) => printMethod(printer, api, method, mode)),
      ],
      "\n\n",
    );
  const raw = (mode: Mode): string => {
    const wrap = file.use(mode ? "with_async_response" : "with_response");
    const lines = methods.map((method) => `self.${method} = ${wrap}(resource.${method})`);
    return block(`class ${mode}${name}WithRawResponse`, [
      block(`def __init__(self, resource: ${mode}${name}) -> None`, lines),
    ]);
  };
  const descriptors = service.methods.map((method) =>
    block(`def ${describer(method)}() -> ${file.use("Method")}`, [
      `return ${descriptor(printer, api, service, method)}`,
    ]),
  );
  return file.finish([...modes.map(resource), ...modes.map(raw), ...descriptors]);
}

export function emitResources(declarations: Declarations, services: readonly HttpService[]): GeneratedFile[] {
  const names = resourceNames(declarations.api);
  const nameOf = (service: HttpService): string => names.get(service.name) ?? "";
  const modules = services.flatMap((each) => classNames(nameOf(each)).map((name) => [name, moduleName(each)] as const));
  return [
    lazyPackage("resources", "A class for each service. A client makes them.", new Map(modules)),
    ...services.map((service) => emitResource(declarations, service, nameOf(service))),
  ];
}
