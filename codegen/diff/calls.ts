// Compares methods on the transports that call them by name. `codegen/emit/json-schema/calls.ts` writes what this reads.
import { child, entries, fields, items, text, type Node } from "../document/node.js";
import { mapBoth, type Both } from "./change.js";
import { compareErrors } from "./errors.js";
import { compareBehaviour, reportRemoval } from "./operation.js";
import { compareParameters } from "./parameters.js";
import { comparePresence, type Slot } from "./presence.js";
import { compareViews } from "./responses.js";
import { compareTypes, reporter, reversed, within, type Scope } from "./scope.js";
import { compareSecurity } from "./security.js";

export function compareCalls(roots: Both<Node>, scopeOf: (call: string) => Scope): void {
  const holders = mapBoth(roots, (root) => child(root, "x-goats-calls"));
  const calls = mapBoth(holders, (holder) => new Map(entries(holder)));
  const identity = (call: Node): string => JSON.stringify([text(call, "transport"), text(call, "method")]);
  const added = new Map(
    [...calls.new].filter(([key]) => !calls.old.has(key)).map((entry) => [identity(entry[1]), entry]),
  );
  for (const [key, before] of calls.old) {
    const scope = scopeOf(key);
    let after = calls.new.get(key);
    if (!after) {
      // The same method of the design, under another name or path.
      after = added.get(identity(before))?.[1];
      added.delete(identity(before));
    }
    if (after) compareCall(scope, { old: before, new: after });
    else reportRemoval(scope, "method", { ...holders, old: before });
  }
  for (const [key, after] of added.values()) {
    reporter(scopeOf(key))("safe", "operation-added", "method added", { ...holders, new: after });
  }
}

function compareCall(scope: Scope, calls: Both<Node>): void {
  for (const key of ["path", "name"]) {
    const { old: before = "", new: after = "" } = mapBoth(calls, (call) => text(call, key));
    if (before !== after)
      reporter(scope)("breaking", `${key}-changed`, `${key} changed from ${before} to ${after}`, calls);
  }
  compareBehaviour(scope, calls);
  compareParameters(
    scope,
    mapBoth(calls, (node) => ({ node, path: "", parameters: items(child(node, "headers")) })),
  );
  compareParams(within(scope, "params"), calls);
  if ("messages" in fields(calls.old) && "messages" in fields(calls.new)) {
    const messages = mapBoth(calls, (call, side) => scope.schemas[side].at(call, "messages"));
    compareTypes(within(scope, "stream"), messages);
  }
  compareResults(within(reversed(scope), "result"), calls);
  const errors = mapBoth(calls, (call) => new Map(entries(child(call, "errors"))));
  compareErrors(reversed(scope), errors, calls, "code");
  compareSecurity(scope, calls);
}

/** Reports a change of layout, after which the types need no comparing. */
function compareLayouts(scope: Scope, calls: Both<Node>, key: string): boolean {
  const layouts = mapBoth(calls, (call) => text(call, key));
  if (!layouts.old || !layouts.new || layouts.old === layouts.new) return false;
  reporter(scope)("breaking", "type-changed", `changed from ${layouts.old} to ${layouts.new}`, calls);
  return true;
}

function compareParams(scope: Scope, calls: Both<Node>): void {
  if (compareLayouts(scope, calls, "layout")) return;
  // A caller that sends no params is read as one that sends an empty object.
  const schemas = mapBoth(calls, (call, side) => {
    const params = child(call, "params");
    const node = params.value === undefined ? { ...params, value: { type: "object", properties: {} } } : params;
    return scope.schemas[side].all([node], node);
  });
  if (fields(calls.old).params !== undefined && fields(calls.new).params === undefined) {
    reporter(scope)("risky", "params-removed", "are ignored", calls);
  } else compareTypes(scope, schemas);
}

function compareResults(scope: Scope, calls: Both<Node>): void {
  const isViewed = mapBoth(calls, (call) => "views" in fields(call));
  const slots = mapBoth(calls, (call, side): Slot | undefined =>
    isViewed[side] || "result" in fields(call) ? { required: true, place: call.place } : undefined,
  );
  comparePresence("result", slots, calls, scope.direction, reporter(scope));
  if (!slots.old || !slots.new || compareLayouts(scope, calls, "resultLayout")) return;
  if (isViewed.old !== isViewed.new) {
    reporter(scope)("breaking", "type-changed", `is ${isViewed.new ? "now" : "no longer"} { view, body }`, calls);
  } else if (isViewed.old) {
    const views = mapBoth(calls, (call, side) => {
      return new Map(
        entries(child(call, "views")).map(([name, node]) => [name, scope.schemas[side].all([node], node)]),
      );
    });
    compareViews(scope, views, calls, true);
  } else
    compareTypes(
      scope,
      mapBoth(calls, (call, side) => scope.schemas[side].at(call, "result")),
    );
}
