import type { Api, Requirement, Scheme, Security } from "../model/api.js";
import { principalName } from "../model/exports.js";
import { braces, tall } from "../print/layout.js";
import { arrayLiteral, docComment, literal, objectLiteral } from "../print/literals.js";
import type { ImportSymbol, SourceFile } from "../print/source-file.js";
import { emitModule, type EmitOptions, type GeneratedFile } from "./module.js";
import { authenticators, internal, namedType, schemeBinding } from "./symbols.js";
import { docsComment, typeKey, TypePrinter } from "./types/type-printer.js";

/** The type of a scheme's principal. A named type that has that very name needs no alias. */
function principalType({ typeName, principal }: Scheme): ImportSymbol | undefined {
  const name = principalName(typeName);
  if (!principal) return undefined;
  return principal.kind === "ref" && principal.name === name ? namedType(name) : { from: authenticators.from, name };
}

function printPrincipal(file: SourceFile, scheme: Scheme): string | undefined {
  const symbol = principalType(scheme);
  return symbol && file.type(symbol);
}

/** The types of `security.ts` that are public. */
export function securityExports({ schemes }: Api): string[] {
  if (schemes.length === 0) return [];
  const principals = schemes.map(principalType).flatMap((type) => (type?.from === authenticators.from ? [type] : []));
  return [authenticators, ...principals].map(({ name }) => name);
}

/** The members of the type of `auth`. Each names every scheme, so that any may be read before narrowing. */
export function authMembers(file: SourceFile, alternatives: readonly Requirement[]): string[] {
  const schemes = new Map(alternatives.flat().map(({ scheme }) => [scheme.name, scheme]));
  const members = alternatives.map((requirement) => {
    const properties = [...schemes].map(([name, scheme]) =>
      requirement.some((part) => part.scheme.name === name)
        ? `readonly ${typeKey(name)}: ${printPrincipal(file, scheme) ?? "object"}`
        : `readonly ${typeKey(name)}?: undefined`,
    );
    return properties.length > 0 ? braces(properties, ";") : "object";
  });
  return [...new Set(members)];
}

/** Alternatives as `RequirementBinding`s, or undefined for what is public. */
export function printSecurity(file: SourceFile, security: Security): string | undefined {
  if (security.length === 0) return undefined;
  const part = ({ scheme, scopes }: Requirement[number]): string =>
    objectLiteral({
      scheme: file.value(schemeBinding(scheme)),
      scopes: scopes.length > 0 ? literal(scopes) : undefined,
    });
  return arrayLiteral(security.map((requirement) => arrayLiteral(requirement.map(part))));
}

function printAuthenticator(file: SourceFile, scheme: Scheme): string {
  const scopes = Object.keys(scheme.scopes).map(literal);
  const typeArguments = [
    scheme.kind === "basic" ? file.type(internal("server", "BasicCredentials")) : "string",
    printPrincipal(file, scheme) ?? "undefined",
    ...(scopes.length > 0 ? [scopes.join(" | ")] : []),
  ];
  const type = `${file.type(internal("server", "Authenticator"))}<${typeArguments.join(", ")}>`;
  return `${docComment(scheme.description)}${typeKey(scheme.name)}: ${type}`;
}

/** `security.ts`: where each scheme's credential travels, its principal, and what checks it. */
export function emitSecurity(api: Api, options: EmitOptions): GeneratedFile[] {
  const { schemes } = api;
  if (schemes.length === 0) return [];
  const declared = [...securityExports(api), ...schemes.map((scheme) => schemeBinding(scheme).name)];

  return emitModule("security.ts", options, declared, (file) => {
    const bindings = schemes.map((scheme) => {
      const data = literal({ name: scheme.name, kind: scheme.kind, in: scheme.in, key: scheme.key });
      return `export const ${schemeBinding(scheme).name}: ${file.type(internal("shared", "SchemeBinding"))} = ${data};`;
    });
    if (options.sdk) return bindings;

    const printer = new TypePrinter(file, api.types, "read", options);
    const members = schemes.map((scheme) => printAuthenticator(file, scheme));
    return [
      docComment("Each checks a credential. `undefined` refuses it.") +
        `export interface ${authenticators.name} ${tall("{", members, "}", ";")}`,
      ...schemes.map((scheme) => {
        const symbol = principalType(scheme);
        if (!scheme.principal || symbol?.from !== authenticators.from) return "";
        return docsComment(scheme.principal.docs) + printer.declare(symbol.name, scheme.principal);
      }),
      ...bindings,
    ];
  });
}
