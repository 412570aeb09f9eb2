import type { OpenApiDocument } from "../document/document.js";
import { child, entries, fields, text, type Node } from "../document/node.js";
import { operationsOf, type Operation } from "../document/operations.js";
import { compareCalls } from "./calls.js";
import { mapBoth, type Both, type Change } from "./change.js";
import { compareOperation, reportRemoval } from "./operation.js";
import { basePaths, matchRoutes, overtakenBy, type Routes } from "./routes.js";
import { SchemaGraph } from "./schema/graph.js";
import { Schemas } from "./schema/schemas.js";
import { hasStrictQuery, reporter, reversed, within, type Scope } from "./scope.js";
import { compareFlows, compareSecurity } from "./security.js";

/** What the step from one document to the other does to existing callers, in the order of the old one's operations. */
export function diffDocuments(before: OpenApiDocument, after: OpenApiDocument): Change[] {
  const documents = { old: before, new: after };
  const roots = mapBoth(documents, ({ root }) => root);
  const areGenerated = "x-goats-api" in fields(roots.old) && "x-goats-api" in fields(roots.new);
  const schemas = mapBoth(documents, (document) => new Schemas(document, areGenerated));
  const sides = { documents, schemas, graph: new SchemaGraph(schemas), areGenerated };
  // Several media types usually share a schema, and its change is one change.
  const changes = new Map<string, Change>();
  const scopeOf = (operation: string | null): Scope => ({
    ...sides,
    direction: "request",
    subject: "",
    reportOn: (subject) => (level, code, message, at) => {
      const key = JSON.stringify([operation, subject, level, message]);
      if (!changes.has(key))
        changes.set(key, { level, code, operation, subject, message, oldPlace: at.old.place, newPlace: at.new.place });
    },
  });

  const api = scopeOf(null);
  compareErrorFormats(api, roots);
  compareStrictness(api, roots);
  compareFlows(api);
  const routeScope = (operation: Operation): Scope => scopeOf(routeOf(operation));
  compareRoutes(matchPaths(api, roots), roots, routeScope, (scope, operations) => {
    const nodes = mapBoth(operations, ({ node }) => node);
    compareSecurity(scope, nodes);
    // In a callback or a webhook the API makes the request, and its callers answer.
    const callbacks = mapBoth(nodes, (node, side) =>
      entries(child(node, "callbacks")).flatMap(([, callback]) => operationsOf(documents[side], callback)),
    );
    compareRoutes(matchRoutes(callbacks), nodes, (callback) =>
      within(reversed(scope), `callback ${routeOf(callback)}`),
    );
  });
  const webhooks = mapBoth(documents, (document) => operationsOf(document, child(document.root, "webhooks")));
  compareRoutes(matchRoutes(webhooks), roots, (webhook) => reversed(scopeOf(`webhook ${routeOf(webhook)}`)));
  compareCalls(roots, scopeOf);
  return [...changes.values()];
}

function routeOf({ method, path }: Operation): string {
  return `${method} ${path}`;
}

function compareRoutes(
  routes: Routes,
  holders: Both<Node>,
  scopeOf: (operation: Operation) => Scope,
  compareMore?: (scope: Scope, operations: Both<Operation>) => void,
): void {
  const { pairs, removed, added } = routes;
  for (const operation of removed) reportRemoval(scopeOf(operation), "operation", { ...holders, old: operation.node });
  for (const pair of pairs) {
    const scope = scopeOf(pair.old);
    compareOperation(scope, pair);
    compareMore?.(scope, pair);
  }
  for (const operation of added) {
    const loser = overtakenBy(operation, routes);
    const message = loser ? `operation added, which takes requests that went to ${routeOf(loser)}` : "operation added";
    reporter(scopeOf(operation))(loser ? "risky" : "safe", "operation-added", message, {
      ...holders,
      new: operation.node,
    });
  }
}

/** A prefix may move between the servers' URLs and the paths, and leave every URL as it was. */
function matchPaths(scope: Scope, roots: Both<Node>): Routes {
  const operations = mapBoth(scope.documents, (document) => operationsOf(document));
  const bases = basePaths(scope.documents);
  const written = matchRoutes(operations);
  if (bases.old.some((base) => bases.new.includes(base))) return written;
  const first = mapBoth(bases, ([base = ""]) => base);
  const whole = matchRoutes(operations, first);
  if (whole.pairs.length > written.pairs.length) return whole;
  if (bases.old.length > 0 && bases.new.length > 0) {
    const at = mapBoth(roots, (root) => child(root, "servers"));
    reporter(within(scope, "servers"))(
      "breaking",
      "base-path-changed",
      `base path changed from ${first.old || "/"} to ${first.new || "/"}`,
      at,
    );
  }
  return written;
}

function compareErrorFormats(scope: Scope, roots: Both<Node>): void {
  const at = mapBoth(roots, (root) => child(root, "x-goats-api"));
  const isProblem = mapBoth(at, (api) => text(api, "errorFormat") === "problem");
  if (!scope.areGenerated || isProblem.old === isProblem.new) return;
  reporter(within(scope, "errors"))(
    "breaking",
    "error-format-changed",
    `are ${isProblem.new ? "now" : "no longer"} application/problem+json`,
    at,
  );
}

function compareStrictness(scope: Scope, roots: Both<Node>): void {
  const isStrict = mapBoth(scope.documents, hasStrictQuery);
  if (isStrict.old === isStrict.new) return;
  const [level, verb] = isStrict.new ? (["breaking", "now"] as const) : (["safe", "no longer"] as const);
  reporter(within(scope, "queries"))(level, "strict-query-changed", `${verb} refuse unknown keys`, roots);
}
