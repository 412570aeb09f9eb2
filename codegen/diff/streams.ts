import { child, entries, fields, text, type Node } from "../document/node.js";
import { canonical, mapBoth, type Both } from "./change.js";
import { compareViews } from "./responses.js";
import { compareTypes, reporter, reversed, within, type Scope } from "./scope.js";

/** Compares the streams of two generated operations, and tells whether either has one. */
export function compareStreams(outer: Scope, operations: Both<Node>): boolean {
  const streams = mapBoth(operations, (operation) => child(operation, "x-goats-stream"));
  const kinds = mapBoth(streams, (stream) => text(stream, "kind") ?? "none");
  if (!outer.areGenerated || (kinds.old === "none" && kinds.new === "none")) return false;
  const scope = within(outer, "stream");
  const at = mapBoth(streams, (stream, side) => (stream.value === undefined ? operations[side] : stream));
  if (kinds.old !== kinds.new) {
    reporter(scope)("breaking", "stream-changed", `changed from ${kinds.old} to ${kinds.new}`, at);
    return true;
  }
  const types = mapBoth(streams, (stream) => text(stream, "mediaType"));
  if (types.old !== types.new)
    reporter(scope)("breaking", "stream-changed", `changed from ${types.old} to ${types.new}`, at);
  for (const key of ["payload", "result", "answer"]) {
    const inner = within(key === "payload" ? scope : reversed(scope), key);
    const has = mapBoth(streams, (stream) => key in fields(stream));
    const isViewed = mapBoth(streams, (stream) => key === "result" && "views" in fields(stream));
    if (has.old && has.new && (isViewed.old || isViewed.new)) {
      const views = mapBoth(streams, (stream, side) => {
        const nodes = isViewed[side] ? entries(child(stream, "views")) : [["default", child(stream, key)] as const];
        return new Map(nodes.map(([name, node]) => [name, scope.schemas[side].all([node], node)]));
      });
      compareViews(inner, views, at, isViewed.old);
    } else if (has.old && has.new)
      compareTypes(
        inner,
        mapBoth(streams, (stream, side) => scope.schemas[side].at(stream, key)),
      );
    else if (has.old !== has.new) reporter(inner)("breaking", "stream-changed", has.new ? "added" : "removed", at);
  }
  for (const key of ["id", "event"]) {
    const names = mapBoth(streams, (stream) => text(stream, key));
    if (names.old === names.new) continue;
    const message = `the field that fills each event's ${key} changed from ${canonical(names.old)} to ${canonical(names.new)}`;
    reporter(scope)(key === "id" && names.old === undefined ? "safe" : "breaking", "stream-changed", message, at);
  }
  return true;
}
