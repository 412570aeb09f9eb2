// An SDK's README.md, for its callers.
import { render } from "../../../templates/render.js";
import type { Sdk } from "../../model/sdk.js";
import { braces } from "../../print/layout.js";
import { entriesLiteral, objectLiteral, stringLiteral } from "../../print/literals.js";
import { codeSpan, paragraphs, plainText, table } from "../../print/markdown.js";
import { byDifficulty } from "../sdk-example.js";
import { licenseText } from "../sdk-reference.js";
import { exampleCall } from "./example.js";
import { runtimeNames } from "./exports.js";
import type { SdkParts } from "./sources.js";

function firstCall({ name, api }: Sdk): string {
  const first = byDifficulty(api).find(({ service, method }) => exampleCall(api, service, method));
  const credentials = (first?.method.security[0] ?? []).map(({ scheme }): [string, string] => [
    scheme.name,
    scheme.kind === "basic"
      ? '{ username: "USER", password: "PASSWORD" }'
      : scheme.kind === "apiKey"
        ? '"KEY"'
        : '"TOKEN"',
  ]);
  const hasInterceptors = api.interceptors.length > 0;
  const options = objectLiteral({
    url: /^https?:/i.test(api.defaultUrl ?? "") ? undefined : '"https://api.example.com"',
    credentials: credentials[0] && entriesLiteral(credentials),
    interceptors: hasInterceptors ? "interceptors" : undefined,
  });
  const imported = braces(["createClient", ...(hasInterceptors ? ["type ClientInterceptors"] : [])]);
  return [
    `import ${imported} from ${stringLiteral(name)};`,
    ...(hasInterceptors
      ? ["// Your own code, which runs around each call.\ndeclare const interceptors: ClientInterceptors;"]
      : []),
    `const client = createClient(${options === "{}" ? "" : options});`,
    ...(first ? [exampleCall(api, first.service, first.method)] : []),
  ].join("\n\n");
}

export function readme(sdk: Sdk, node: string, parts: SdkParts): string {
  const { api, name, variables } = sdk;
  const methods = api.services.flatMap((service) => service.methods);
  const params = [...new Set(methods.flatMap((method) => method.params ?? []).map(({ field }) => field.name))];
  const spell = runtimeNames(api);
  const credentials = variables.credentials.map(({ scheme, name: variable }) => [
    codeSpan(scheme.name),
    { basic: "`{ username, password }`", apiKey: "An API key", bearer: "A token", oauth2: "An OAuth 2 token" }[
      scheme.kind
    ],
    codeSpan(variable) + (scheme.kind === "basic" ? ", as `user:password`" : ""),
    paragraphs(scheme.description).join(" "),
  ]);
  return render("sdk/readme", {
    name,
    title: plainText(api.title),
    description: paragraphs(api.description).join("\n\n"),
    node: node.replace(">=", ""),
    firstCall: firstCall(sdk),
    url: api.defaultUrl && codeSpan(api.defaultUrl).replaceAll("|", "\\|"),
    urlVariable: codeSpan(variables.url),
    credentials: credentials[0] && table(["Key", "Value", "Variable", "Notes"], credentials),
    hasOAuth: api.schemes.some(({ kind }) => kind === "oauth2"),
    hasErrors: api.errors.length > 0,
    hasKeys: methods.some(({ idempotencyKey }) => idempotencyKey),
    hasPages: methods.some(({ paginate }) => paginate),
    hasWebhooks: api.webhooks.length > 0,
    hasStreams: methods.some(({ http }) => http.stream),
    ServiceError: spell("ServiceError"),
    ClientError: spell("ClientError"),
    hasQuery: parts.query,
    hasSchemas: parts.schemas,
    params: params.length > 0 && params.map(codeSpan).join(", "),
    command: parts.cli && api.command,
    hasTools: sdk.tools.length > 0,
    license: licenseText(api),
  });
}
