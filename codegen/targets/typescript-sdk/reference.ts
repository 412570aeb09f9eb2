// REFERENCE.md: every method, error and type of an SDK.
import { TypePrinter, type Form } from "../../emit/types/type-printer.js";
import type { Api, DesignedError, HttpMethod, Service, Webhook } from "../../model/api.js";
import type { Field, Type } from "../../model/types.js";
import { isOmittable } from "../../model/walk.js";
import { member } from "../../print/literals.js";
import { codeBlock, codeSpan, paragraphs, plainText, prose, table } from "../../print/markdown.js";
import { SourceFile } from "../../print/source-file.js";
import { rulesOf } from "../../targets/cli/rules.js";
import { credentialsText, deprecationNote, fieldNotes } from "../sdk-reference.js";
import { exampleCall } from "./example.js";

class ReferenceWriter {
  readonly #api: Api;
  readonly #file: SourceFile;

  constructor(api: Api) {
    this.#api = api;
    this.#file = new SourceFile("types.ts", "js", api.types.keys());
  }

  service(service: Service<HttpMethod>): string[] {
    return [
      `## ${plainText(service.name)}`,
      ...paragraphs(service.description),
      ...service.methods.flatMap((method) => this.#method(service, method)),
    ];
  }

  error({ className, name, status, description, meta, body }: DesignedError): string[] {
    const data = body ?? meta;
    const held = data ? `${codeSpan(body ? "body" : "meta")}: ${this.#type(data, "read")}` : "";
    return [codeSpan(className), codeSpan(name), String(status), held, prose(description ?? "")];
  }

  webhook({ type, description, payload }: Webhook): string[] {
    return [`### ${codeSpan(type)}`, ...paragraphs(description), "Data:", this.#value(payload, "read")];
  }

  namedType(name: string, type: Type, inputName: string | undefined): string[] {
    return [
      `### ${plainText(name)}`,
      ...paragraphs(type.docs?.title, type.docs?.description, deprecationNote(type.docs)),
      this.#value(type, "read"),
      inputName ? `In a payload it is ${codeSpan(inputName)}, where a field with a default may be left out.` : "",
    ];
  }

  #method(service: Service, method: HttpMethod): string[] {
    const { payload, streamingPayload, streamingResult, views, errors, http } = method;
    const example = exampleCall(this.#api, service, method);
    const result = streamingResult ?? method.result;
    const heading = streamingResult ? "Each message received" : "Result";
    const viewRows = views?.map(({ name, type }) => [codeSpan(name), this.#type(type, "read")]);
    return [
      `### ${codeSpan(member(member("client", service.name), method.name))}`,
      ...paragraphs(method.summary, method.docs.description, deprecationNote(method.docs)),
      example ? codeBlock("ts", example) : "",
      [
        `- Route: ${http.routes.map(({ verb, path }) => codeSpan(`${verb} ${path}`)).join(", ")}`,
        `- Credentials: ${credentialsText(method)}`,
        ...(errors[0] ? [`- Throws: ${errors.map(({ className }) => codeSpan(className)).join(", ")}`] : []),
      ].join("\n"),
      ...(payload ? ["Payload:", this.#value(payload, "write")] : []),
      ...(streamingPayload ? ["Each message sent:", this.#value(streamingPayload, "write")] : []),
      ...(viewRows ? [`${heading}, as \`{ view, value }\`:`, table(["View", "Value"], viewRows)] : []),
      ...(result && !views ? [`${heading}:`, this.#value(result, "read")] : []),
    ];
  }

  /** A table of an object's fields, and one line for any other type. */
  #value(type: Type, form: Form): string {
    if (type.kind !== "object" || type.fields.length === 0) {
      const rules = type.kind === "ref" ? undefined : rulesOf(type, this.#api.types);
      return this.#type(type, form) + (rules ? ` (${plainText(rules)})` : "");
    }
    const rows = type.fields.flatMap((field) => this.#rows(field, form, ""));
    const rest = typeof type.rest === "string" ? [] : [["Any other", this.#type(type.rest, form), ""]];
    return table(["Field", "Type", "Notes"], [...rows, ...rest]);
  }

  /** A field's row, and those of the fields inside it. */
  #rows(field: Field, form: Form, outer: string): string[][] {
    const { type } = field;
    const name = outer + field.name;
    const notes = fieldNotes(field, form === "write" ? isOmittable(field) : field.optional, this.#api.types);
    const item = type.kind === "array" ? type.item : type;
    const inner = item.kind === "object" && typeof item.rest === "string" ? item.fields : [];
    const brackets = item === type ? "" : "[]";
    return [
      [codeSpan(name), inner[0] ? codeSpan(`object${brackets}`) : this.#type(type, form), notes],
      ...inner.flatMap((each) => this.#rows(each, form, `${name}${brackets}.`)),
    ];
  }

  /** The type on one line, without the comments of its fields. */
  #type(type: Type, form: Form): string {
    const code = new TypePrinter(this.#file, this.#api.types, form).print(type);
    const lines = code.split("\n").map((line) => line.trim());
    return codeSpan(
      lines
        .filter((line) => !/^(\/?\*|$)/.test(line))
        .join(" ")
        .replace(/^\| /, ""),
    );
  }
}

export function reference(api: Api<HttpMethod>): string[] {
  const writer = new ReferenceWriter(api);
  const errors = api.errors.map((error) => writer.error(error));
  const types = [...api.types.values()].flatMap(({ name, type, inputName }) => writer.namedType(name, type, inputName));
  return [
    `# ${plainText(api.title)} reference`,
    "`client` comes from `createClient`: see the [README](README.md). Each method also takes options, as its last argument.",
    ...api.services.flatMap((service) => writer.service(service)),
    ...(api.webhooks[0] ? ["## Webhooks", ...api.webhooks.flatMap((webhook) => writer.webhook(webhook))] : []),
    ...(errors[0] ? ["## Errors", table(["Class", "Name", "Status", "Data", "Meaning"], errors)] : []),
    ...(types[0] ? ["## Types", ...types] : []),
  ];
}
