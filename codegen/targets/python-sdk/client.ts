// `_client.py`: `Client` and `AsyncClient`.
import type { GeneratedFile } from "../../emit/module.js";
import type { Api } from "../../model/api.js";
import type { Sdk } from "../../model/sdk.js";
import type { Field } from "../../model/types.js";
import { Annotations } from "./annotations.js";
import { sharedParams, type Declarations } from "./declarations.js";
import { pythonName } from "./names.js";
import { lazyProperty, modes, rawProperty, resourceNames, type Mode } from "./resources.js";
import { block, bracketed, call, dict, docstring, indent, literal, PythonFile, quote, unlessEmpty } from "./source.js";
import { typedDict } from "./types.js";

/** The variables of the first server's URL. */
export function serverVariables({ servers }: Api): Field[] {
  return Object.entries(servers[0]?.variables ?? {}).map(([name, { enum: values, description, default: value }]) => ({
    name,
    type: { ...(values ? { kind: "enum", values } : { kind: "string" }), docs: description ? { description } : {} },
    optional: false,
    default: value,
  }));
}

function apiData(file: PythonFile, { name, api, variables }: Sdk): string {
  const keyed = (entries: [string, string][]): string | undefined => (entries[0] ? dict(entries) : undefined);
  return call(file.use("Api"), [], {
    user_agent: quote(`${name}/${api.version}`),
    url_variable: quote(variables.url),
    url: unlessEmpty(api.servers[0]?.url),
    variables: keyed(
      serverVariables(api).map(({ name, type, default: value }) => [
        pythonName(name, "field"),
        call(file.use("Variable"), [name, value, ...(type.kind === "enum" ? [type.values] : [])].map(literal)),
      ]),
    ),
    params: keyed(sharedParams(api).map(({ name }) => [pythonName(name, "field"), quote(name)])),
    schemes: keyed(
      variables.credentials.map(({ scheme, name }) => [
        pythonName(scheme.name, "scheme"),
        call(file.use("Scheme"), [scheme.kind, scheme.in, scheme.key, name].map(quote)),
      ]),
    ),
  });
}

function constructor(file: PythonFile, { api, variables }: Sdk, mode: Mode): string {
  const httpx = file.module("httpx2");
  const schemes = variables.credentials.map((each) => ({ ...each, argument: pythonName(each.scheme.name, "scheme") }));
  const groups = Object.entries({
    params: sharedParams(api)[0] && "Params",
    variables: serverVariables(api)[0] && "Variables",
  }).flatMap(([name, type]) => (type ? [[name, type] as const] : []));
  const parameters = [
    `base_url: ${file.use("str")} | ${httpx}.URL | None = None`,
    ...schemes.map(({ scheme, argument }) => {
      const type = file.use(mode + (scheme.kind === "basic" ? "Login" : "Credential"));
      return `${argument}: ${type} | ${file.use("Omit")} | None = ${file.use("omit")}`;
    }),
    ...groups.map(([name, type]) => `${name}: ${type} | None = None`),
    `http_client: ${httpx}.${mode}Client | None = None`,
    `**options: ${file.use("Unpack")}[${file.use("ClientOptions")}]`,
  ];
  const notes = [
    `base_url: Where the API is. In the environment: ${variables.url}.`,
    ...schemes.map(({ scheme, name, argument }) =>
      `${argument}: ${scheme.description?.replace(/\.?\s*$/, ". ") ?? ""}In the environment: ${name}.`.replaceAll(
        "\n",
        " ",
      ),
    ),
    "http_client: Sends the requests, for a proxy, TLS settings or a transport of your own.",
  ];
  const docs = docstring(
    "Only a client that is given no credential reads the environment.",
    `Args:\n${indent(notes.join("\n"))}`,
  );
  const body = call("super().__init__", ["_API", "http_client", "options", "base_url"], {
    credentials: schemes[0] && dict(schemes.map(({ argument }) => [argument, argument])),
    ...Object.fromEntries(groups.map(([name]) => [name, name])),
  });
  return block(bracketed("def __init__(", ["self", "*", ...parameters], ") -> None"), [docs, body]);
}

export function emitClient(sdk: Sdk, declarations: Declarations): GeneratedFile {
  const { api } = sdk;
  const [params, variables] = [sharedParams(api), serverVariables(api)];
  const names = resourceNames(api);
  const services = api.services.map((service) => ({ ...service, member: pythonName(service.name, "service") }));
  const fields = [...params, ...variables].map(({ name }) => pythonName(name, "field"));
  const file = new PythonFile("_client.py", [...services.map(({ member }) => member), ...fields]);
  const printer = new Annotations(file, declarations);
  const resource = (name: string, mode: Mode): string => `${file.use("resources")}.${mode}${names.get(name) ?? ""}`;

  const client = (mode: Mode): string => {
    const properties = services.map(({ name, member, description }) =>
      lazyProperty(
        file,
        member,
        resource(name, mode),
        `${resource(name, mode)}(self._session)`,
        docstring(description),
      ),
    );
    const docs = docstring(`The ${mode ? "async " : ""}client of ${api.title}.`, api.description);
    const parts = [docs, constructor(file, sdk, mode), ...properties, rawProperty(file, `${mode}Client`)];
    return block(`class ${mode}Client(${file.use(`Base${mode}Client`)})`, parts, "\n\n");
  };
  const raw = (mode: Mode): string => {
    const properties = services.map(({ name, member }) =>
      lazyProperty(file, member, `${resource(name, mode)}WithRawResponse`, `self._client.${member}.with_raw_response`),
    );
    const init = block(`def __init__(self, client: ${mode}Client) -> None`, ["self._client = client"]);
    return block(`class ${mode}ClientWithRawResponse`, [init, ...properties], "\n\n");
  };
  const paramsDocs = docstring("Arguments of every method that has them. A call may still give its own.");
  return file.finish([
    `_API = ${apiData(file, sdk)}`,
    params[0] ? typedDict("Params", params, printer, paramsDocs, () => true) : "",
    variables[0] ? typedDict("Variables", variables, printer, docstring("They fill in the default URL.")) : "",
    ...modes.map(client),
    ...modes.map(raw),
  ]);
}
