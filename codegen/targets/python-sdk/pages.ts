// An SDK's README.md and REFERENCE.md, for its callers.
import { render } from "../../../templates/render.js";
import type { HttpApi, HttpMethod, Service } from "../../model/api.js";
import type { Sdk } from "../../model/sdk.js";
import type { Field } from "../../model/types.js";
import { codeBlock, codeSpan, paragraphs, plainText, prose, table } from "../../print/markdown.js";
import { byDifficulty } from "../sdk-example.js";
import { credentialsText, deprecationNote, fieldNotes, licenseText } from "../sdk-reference.js";
import { Annotations, type Form } from "./annotations.js";
import { serverVariables } from "./client.js";
import { argumentsOf, sharedParams, type Declarations } from "./declarations.js";
import { exampleCall, exampleImports } from "./example.js";
import { runtimeName } from "./exports.js";
import { className, packageName, pythonName } from "./names.js";
import { mayOmit, returnType } from "./resources.js";
import { block, call, list, PythonFile, quote } from "./source.js";

const baseUrl = (api: HttpApi): string | undefined =>
  /^https?:/i.test(api.defaultUrl ?? "") ? undefined : '"https://api.example.com"';

function firstCall({ name, api }: Sdk, isAsync: boolean): string {
  // A stream may never end, and the program should.
  const methods = byDifficulty(api).sort(
    (left, right) => Number(!!left.method.http.stream) - Number(!!right.method.http.stream),
  );
  const first = methods.find(({ service, method }) => exampleCall(api, service, method));
  const code = (first && exampleCall(api, first.service, first.method, isAsync)) ?? "";
  const placeholders = { basic: '("USER", "PASSWORD")', apiKey: '"KEY"', bearer: '"TOKEN"', oauth2: '"TOKEN"' };
  const client = isAsync ? "AsyncClient" : "Client";
  const made = call(client, [], {
    base_url: baseUrl(api),
    ...Object.fromEntries(
      (first?.method.security[0] ?? []).map(({ scheme }) => [
        pythonName(scheme.name, "scheme"),
        placeholders[scheme.kind],
      ]),
    ),
  });
  const imports = [...(isAsync ? ["import asyncio"] : []), ...exampleImports(code)].join("\n");
  const top = [imports, `from ${packageName(name)} import ${client}`].filter(Boolean).join("\n\n");
  const body = block(`${isAsync ? "async " : ""}with ${made} as client`, [code]);
  if (!isAsync) return `${top}\n\n${body}`;
  return [top, block("async def main() -> None", [body]), "asyncio.run(main())"].join("\n\n\n");
}

/** A client that gets its own tokens, where the design has a client-credentials flow. */
function oauthClient({ name, api }: Sdk): string | undefined {
  const scheme = api.schemes.find(({ flows }) => flows?.clientCredentials?.tokenUrl);
  const tokenUrl = scheme?.flows?.clientCredentials?.tokenUrl;
  if (!scheme || !tokenUrl || !URL.canParse(tokenUrl)) return undefined;
  const scopes = Object.keys(scheme.scopes).map((scope) => quote(scope));
  const tokens = call("ClientCredentials", [], {
    token_url: quote(tokenUrl),
    client_id: '"ID"',
    client_secret: '"SECRET"',
    scopes: scopes[0] && list(scopes),
  });
  const client = call("Client", [], { base_url: baseUrl(api), [pythonName(scheme.name, "scheme")]: tokens });
  return codeBlock("python", `from ${packageName(name)} import Client, ClientCredentials\n\nclient = ${client}`);
}

export function readme(sdk: Sdk): string {
  const { api, name, variables } = sdk;
  const methods = api.services.flatMap((service) => service.methods);
  const names = (fields: readonly Field[]): string =>
    fields.map((field) => codeSpan(pythonName(field.name, "field"))).join(", ");
  const values = {
    basic: "`(username, password)`",
    apiKey: "An API key",
    bearer: "A token",
    oauth2: "An OAuth 2 token",
  };
  const credentials = variables.credentials.map(({ scheme, name: variable }) => [
    codeSpan(pythonName(scheme.name, "scheme")),
    values[scheme.kind],
    codeSpan(variable) + (scheme.kind === "basic" ? ", as `user:password`" : ""),
    paragraphs(scheme.description).join(" "),
  ]);
  return render("sdk/python-readme", {
    name,
    package: packageName(name),
    title: plainText(api.title),
    description: paragraphs(api.description).join("\n\n"),
    firstCall: firstCall(sdk, false),
    asyncCall: firstCall(sdk, true),
    url: api.defaultUrl && codeSpan(api.defaultUrl).replaceAll("|", "\\|"),
    urlVariable: codeSpan(variables.url),
    credentials: credentials[0] && table(["Argument", "Value", "Variable", "Notes"], credentials),
    params: names(sharedParams(api)),
    variables: names(serverVariables(api)),
    hasOAuth: api.schemes.some(({ kind }) => kind === "oauth2"),
    oauthClient: oauthClient(sdk),
    hasErrors: api.errors.length > 0,
    hasKeys: methods.some(({ idempotencyKey }) => idempotencyKey),
    hasPages: methods.some(({ paginate }) => paginate),
    hasViews: methods.some(({ views }) => views),
    hasStreams: methods.some(({ http }) => http.stream),
    hasSockets: hasSockets(api),
    hasFiles: methods.some(({ http }) =>
      [...http.routes, ...http.successes].some(({ body }) => body && body.kind !== "encoded"),
    ),
    hasWebhooks: api.webhooks.length > 0,
    ServiceError: runtimeName(api, "ServiceError"),
    ClientError: runtimeName(api, "ClientError"),
    license: licenseText(api),
  });
}

export function hasSockets({ services }: HttpApi): boolean {
  return services.some(({ methods }) => methods.some(({ http }) => http.stream?.kind === "websocket"));
}

export function reference({ api, name }: Sdk, declarations: Declarations): string[] {
  const printer = new Annotations(new PythonFile(""), declarations, (type) => type);
  const fieldTable = (fields: readonly Field[], form: Form, isOptional: (field: Field) => boolean): string => {
    const rows = fields.map((field) => [
      codeSpan(pythonName(field.name, "field")),
      codeSpan(printer.print(field.type, form)),
      fieldNotes(field, isOptional(field), api.types),
    ]);
    return rows[0] ? table([form === "read" ? "Attribute" : "Argument", "Type", "Notes"], rows) : "";
  };
  const methodPart = (service: Service, method: HttpMethod): string[] => {
    const example = exampleCall(api, service, method);
    const given = argumentsOf(method, api);
    const facts = {
      Route: method.http.routes.map(({ verb, path }) => codeSpan(`${verb} ${path}`)).join(", "),
      Credentials: credentialsText(method, (scheme) => pythonName(scheme, "scheme")),
      Takes: method.payload && !given && codeSpan(printer.print(method.payload, "write")),
      Returns: codeSpan(returnType(printer, api, method, "")),
      Raises: method.errors.map((error) => codeSpan(className(error.className))).join(", "),
    };
    return [
      `### ${codeSpan(`client.${pythonName(service.name, "service")}.${pythonName(method.name, "method")}`)}`,
      ...paragraphs(method.summary, method.docs.description, deprecationNote(method.docs)),
      example ? codeBlock("python", [...exampleImports(example), example].join("\n")) : "",
      Object.entries(facts)
        .flatMap(([label, text]) => (text ? [`- ${label}: ${text}`] : []))
        .join("\n"),
      fieldTable(given?.fields ?? [], "write", (field) => mayOmit(method, field)),
    ];
  };
  const errors = api.errors.map(({ meta, body, ...error }) => {
    const data = body ?? meta;
    const held = data ? `${codeSpan(body ? "body" : "meta")}: ${codeSpan(printer.print(data, "read"))}` : "";
    return [
      codeSpan(className(error.className)),
      codeSpan(error.name),
      String(error.status),
      held,
      prose(error.description ?? ""),
    ];
  });
  const events = api.webhooks.map(({ type, payload, description = "" }) => [
    codeSpan(type),
    codeSpan(printer.print(payload, "read")),
    prose(description),
  ]);
  const types = declarations.all.flatMap(({ name, param, type }) => [
    `### ${plainText(name)}`,
    ...paragraphs(type.docs?.title, type.docs?.description, deprecationNote(type.docs)),
    type.kind === "object"
      ? fieldTable(type.fields, "read", ({ optional }) => optional)
      : codeSpan(printer.print(type, "read")),
    param ? `As an argument it may be given with dicts, as ${codeSpan(param)}.` : "",
  ]);
  return [
    `# ${plainText(api.title)} reference`,
    "`client` is a `Client`: see the [README](README.md). Each method also takes `request_options`.",
    ...api.services.flatMap((service) => [
      `## ${plainText(pythonName(service.name, "service"))}`,
      ...paragraphs(service.description),
      ...service.methods.flatMap((method) => methodPart(service, method)),
    ]),
    ...(events[0] ? ["## Webhooks", table(["Type", "Data", "Meaning"], events)] : []),
    ...(errors[0] ? ["## Errors", table(["Class", "Name", "Status", "Data", "Meaning"], errors)] : []),
    ...(types[0] ? ["## Types", `They are in ${codeSpan(`${packageName(name)}.types`)}.`, ...types] : []),
  ];
}
