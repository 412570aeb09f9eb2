// The names that an SDK exports.
import { aliasesOf } from "../../emit/service.js";
import { interceptorExports } from "../../emit/interceptors.js";
import { runtimeFile } from "../../emit/symbols.js";
import type { Api } from "../../model/api.js";
import { serviceExports } from "../../model/exports.js";
import { freeName, upperFirst } from "../../print/identifiers.js";

export interface RuntimeExport {
  readonly from: string;
  readonly name: string;
  readonly isType: boolean;
}

const exported = (from: string, values: string, types: string): RuntimeExport[] => [
  ...values.split(" ").map((name) => ({ from, name, isType: false })),
  ...types.split(" ").map((name) => ({ from, name, isType: true })),
];

export const runtimeExports: readonly RuntimeExport[] = [
  ...exported(
    "goats/client",
    "attempt withResponse callInfo clientCredentials refreshToken ClientError",
    "BasicCredential CallInfo CallOptions CallPromise ClientCredentialsOptions ClientErrorKind ClientOptions " +
      "Credential CredentialRequest CredentialSource Outcome RefreshTokenOptions Tokens WithResponse",
  ),
  ...exported(runtimeFile("errors/service-error"), "ServiceError", "Issue"),
];

/** The names that come from the design, each with what it is. */
export function designExports(api: Api): Map<string, string> {
  const all = (what: string, names: readonly (string | undefined)[]): [string, string][] =>
    names.flatMap((name) => (name === undefined ? [] : [[name, what]]));
  return new Map([
    ...all(
      "error class",
      api.errors.map(({ className }) => className),
    ),
    ...[...api.types.values()].flatMap(({ name, inputName }) => all("type", [name, inputName])),
    ...all("type", interceptorExports(api)),
    ...api.services.flatMap((service) => [
      ...all("function", [serviceExports(service.typeName).createClient]),
      ...all("type", [serviceExports(service.typeName).client]),
      ...service.methods.flatMap((method) =>
        all(
          "type",
          aliasesOf(api, service, method, true).map(({ name }) => name),
        ),
      ),
    ]),
  ]);
}

/** How the SDK spells a name of the runtime. Where the design has `ClientError`, the runtime's is `SdkClientError`. */
export function runtimeNames(api: Api): (name: string) => string {
  const taken = designExports(api);
  return (name) => (taken.has(name) ? freeName(`Sdk${upperFirst(name)}`, (other) => taken.has(other)) : name);
}
