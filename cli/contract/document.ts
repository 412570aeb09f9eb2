// An OpenAPI document as a contract. It is imported as a design, and what the import loses is not held against a server.
import type { OpenApiDocument } from "../../codegen/document/document.js";
import { importDocument, type ImportedOperation } from "../../codegen/import/import.js";
import type { Note } from "../../codegen/import/notes.js";
import type { Route } from "../../codegen/model/http.js";
import { resolve } from "../../codegen/resolve/resolve.js";
import { CliError } from "../cli-error.js";
import { runInMemory } from "../mock/load-generated.js";
import type { Contract, Losses } from "./operations.js";

/** Without one of these keywords a design takes more than its document, and never less. */
const onlyNarrows =
  /\/(uniqueItems|m(in|ax)Properties|not|if|then|else|(m(in|ax)C|c)ontains|dependentRequired|pattern|propertyNames)$/;

function lossesOf(all: readonly Note[]): Losses {
  const notes = all.filter(({ kind, place }) => kind === "contract" && !/\/callbacks(\/|$)/.test(place));
  const statusOf = ({ place }: Note): string | undefined => /\/paths\/[^/]+\/\w+\/responses\/([^/]+)/.exec(place)?.[1];
  const isSecurity = ({ place }: Note): boolean => /\/(components\/securitySchemes|security)(\/|$)/.test(place);
  const inResponse = ({ place }: Note): boolean => /\/(components|paths\/[^/]+\/\w+)\/responses(\/|$)/.test(place);
  const inRequest = ({ place }: Note): boolean =>
    /\/(components|paths\/[^/]+(\/\w+)?)\/(parameters|requestBod(y|ies))(\/|$)/.test(place);
  const others = notes.filter((note) => !isSecurity(note));
  const distorting = others.filter(({ place }) => !onlyNarrows.test(place));
  const statuses = distorting
    .filter((note) => !inRequest(note))
    .map((note) => statusOf(note)?.toUpperCase() ?? "XXX")
    .map((key) => (key === "DEFAULT" ? key : new RegExp(`^${key.replace(/\D/g, ".")}$`)));
  return {
    validInput: others.some((note) => !inResponse(note)),
    invalidInput: distorting.some((note) => !inResponse(note)),
    security: notes.some(isSecurity),
    response: (status, isDesigned) =>
      statuses.some((key) => (key === "DEFAULT" ? !isDesigned : key.test(String(status)))),
    notes: notes.map(({ place, message }) => `${place}: ${message}`),
  };
}

const unnamed = (path: string): string => path.replace(/\{[^}]*\}/g, "{}").replace(/\/$/, "");

/** A route is its operation's path, after the path that ends the document's server URLs. */
function operationFinder(
  operations: readonly ImportedOperation[],
): (route: Route) => { operation: ImportedOperation; basePath: string } | undefined {
  const byName = new Map(operations.toReversed().map((operation) => [unnamed(operation.name), operation]));
  return ({ verb, path }) => {
    const segments = unnamed(path).split("/").slice(1);
    for (let cut = 0; cut <= segments.length; cut++) {
      const operation = byName.get(`${verb} ${["", ...segments.slice(cut)].join("/")}`);
      if (operation) return { operation, basePath: ["", ...segments.slice(0, cut)].join("/") };
    }
    return undefined;
  };
}

export async function documentContract(document: OpenApiDocument): Promise<Contract> {
  const { files, operations, notes } = importDocument(document, { split: false });
  const { default: design } = await runInMemory<{ default: unknown }>('export { default } from "./design.ts";', files);
  const { api, diagnostics } = resolve(design);
  if (!api) {
    const problem = diagnostics.find(({ severity }) => severity === "error")?.message ?? "";
    throw new CliError(`${document.name} gives a design with an error: ${problem}. Run goats import, and correct it.`);
  }
  const find = operationFinder(operations);
  const routes = api.services.flatMap(({ methods }) => methods.flatMap(({ http }) => http?.routes ?? []));
  const found = new Map(routes.map((route) => [route, find(route)]));
  const reached = new Set([...found.values()].map((each) => each?.operation));
  return {
    api,
    design,
    document: {
      basePath: [...found.values()][0]?.basePath ?? "",
      lossesOf: (route) => lossesOf(found.get(route)?.operation.notes ?? notes),
      leftOut: operations
        .filter((operation) => !reached.has(operation))
        .map(({ name, notes: own }) => ({ name, reason: own[0]?.message ?? "it is no method of the imported design" })),
    },
  };
}
