import type { Api, Method, Scheme, Server } from "../../model/api.js";
import { braces, list, tall, union } from "../../print/layout.js";
import { docComment, literal, propertyKey, stringLiteral } from "../../print/literals.js";
import type { ImportSymbol, SourceFile } from "../../print/source-file.js";
import { TypePrinter } from "../../emit/types/type-printer.js";
import { internal } from "../../emit/symbols.js";

const publicType = (file: SourceFile, name: string): string => file.type({ from: "goats/client", name });

function variablesOf(api: Api): NonNullable<Server["variables"]> | undefined {
  const variables = api.servers[0]?.variables;
  return variables && Object.keys(variables).length > 0 ? variables : undefined;
}

function credential(file: SourceFile, scheme: Scheme): string {
  const value = scheme.kind === "basic" ? `<${publicType(file, "BasicCredential")}>` : "";
  const type = publicType(file, "Credential") + value;
  return `${docComment(scheme.description)}readonly ${propertyKey(scheme.name)}?: ${type}`;
}

function variable([name, { enum: values, description }]: [string, NonNullable<Server["variables"]>[string]]): string {
  const type = union([...(values?.map(stringLiteral) ?? ["string"]), "undefined"]);
  return `${docComment(description)}readonly ${propertyKey(name)}?: ${type}`;
}

/** The interface of the options that a client of these methods takes. */
export function optionsInterface(
  file: SourceFile,
  api: Api,
  name: string,
  methods: readonly Method[],
  ownBase?: ImportSymbol,
): string {
  const needed = new Set(methods.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme.name)));
  const credentials = api.schemes.filter((scheme) => needed.has(scheme.name)).map((scheme) => credential(file, scheme));
  const interceptors = new Set(methods.flatMap(({ clientInterceptors }) => clientInterceptors.map(({ name }) => name)));
  const variables = ownBase ? undefined : variablesOf(api);
  const members: string[] = [];
  if (credentials.length > 0) {
    const docs = docComment("A value or a function for each scheme. Only methods that need one send it.");
    members.push(`${docs}readonly credentials?: ${braces(credentials, ";")} | undefined`);
  }
  const params = new Map(methods.flatMap((method) => method.params ?? []).map(({ field }) => [field.name, field]));
  if (params.size > 0) {
    const fields = Array.from(params.values(), (field) => ({ ...field, optional: true }));
    const docs = docComment("Fields of every payload that has them. A call may still give its own.");
    members.push(`${docs}readonly params?: ${new TypePrinter(file, api.types, "write").fields(fields)} | undefined`);
  }
  if (interceptors.size > 0) {
    const all = file.type({ from: "./interceptors.ts", name: "ClientInterceptors" });
    members.push(
      `readonly interceptors: ${file.global("Pick")}<${all}, ${[...interceptors].map(stringLiteral).join(" | ")}>`,
    );
  }
  if (variables) {
    const docs = docComment(`Fills in ${api.servers[0]?.url ?? ""} where there is no \`url\`.`);
    members.push(`${docs}readonly variables?: ${braces(Object.entries(variables).map(variable), ";")} | undefined`);
  }
  const base = ownBase ? file.type(ownBase) : publicType(file, "ClientOptions");
  if (members.length === 0) return `export type ${name} = ${base};`;
  return `export interface ${name} extends ${base} ${tall("{", members, "}", ";")}`;
}

/** The parameter of a function that makes a client. It may be left out unless it must bring interceptors. */
export function optionsParameter(name: string, type: string, methods: readonly Method[]): string {
  const isRequired = methods.some(({ clientInterceptors }) => clientInterceptors.length > 0);
  return `${name}: ${type}${isRequired ? "" : " = {}"}`;
}

/** The design's URL for a client that is given none. */
export function defaultUrl(file: SourceFile, api: Api, options: string): string | undefined {
  const variables = variablesOf(api);
  if (!variables) return api.defaultUrl === undefined ? undefined : stringLiteral(api.defaultUrl);
  const designed = Object.entries(variables).map(([name, { description, ...rest }]) => [name, rest] as const);
  const args = [literal(api.servers[0]?.url), literal(Object.fromEntries(designed)), `${options}.variables`];
  return file.value(internal("client", "serverUrl")) + list("(", args, ")");
}
