import { child, fields, text, type Node } from "../document/node.js";
import type { Operation } from "../document/operations.js";
import { canonical, mapBoth, type Both } from "./change.js";
import { compareContent, contentOf } from "./content.js";
import { compareParameters } from "./parameters.js";
import { compareResponses } from "./responses.js";
import { reporter, reversed, within, type Scope } from "./scope.js";
import { compareStreams } from "./streams.js";

/** Compares what two operations take and give. The scope's direction is that of their requests. */
export function compareOperation(scope: Scope, operations: Both<Operation>): void {
  const nodes = mapBoth(operations, ({ node }) => node);
  compareBehaviour(scope, nodes);
  const request = {
    ...scope,
    hasJsonObjects: text(nodes.old, "x-goats-object-format") === "json" && scope.areGenerated,
  };
  compareParameters(request, operations);
  const bodies = mapBoth(nodes, (node, side) => {
    const body = scope.documents[side].follow(child(node, "requestBody"));
    return contentOf(
      scope,
      body.value === undefined ? { ...body, place: node.place } : body,
      side,
      fields(body).required === true,
    );
  });
  compareContent(within(request, "request"), bodies);
  compareResponses(
    { ...reversed(scope), isHead: operations.new.method === "HEAD" },
    nodes,
    compareStreams(scope, nodes),
  );
}

/** The date from which an operation may be gone. `x-sunset` is how other tools write it. */
function sunsetOf(node: Node): string | undefined {
  const sunset = text(child(node, "x-goats-deprecation"), "sunset") ?? text(node, "x-sunset");
  return fields(node).deprecated === true && sunset && /^\d{4}-/.test(sunset) ? sunset : undefined;
}

export function reportRemoval(scope: Scope, noun: string, at: Both<Node>): void {
  const sunset = sunsetOf(at.old);
  const isDue = sunset !== undefined && Date.parse(sunset) <= Date.now();
  const when = sunset === undefined ? "" : ` ${isDue ? "after" : "before"} its sunset, ${sunset}`;
  reporter(scope)(isDue ? "risky" : "breaking", "operation-removed", `${noun} removed${when}`, at);
}

function compareSunsets(scope: Scope, nodes: Both<Node>): void {
  const sunsets = mapBoth(nodes, sunsetOf);
  const times = mapBoth(sunsets, (sunset) => (sunset === undefined ? Infinity : Date.parse(sunset)));
  if (sunsets.old === sunsets.new) return;
  // A first sunset is a fair warning, unless it has passed: callers could then be cut off with none.
  const isSooner = times.new < (sunsets.old === undefined ? Date.now() : times.old);
  const message = `sunset changed from ${sunsets.old ?? "none"} to ${sunsets.new ?? "none"}`;
  reporter(scope)(isSooner ? "risky" : "safe", "sunset-changed", message, nodes);
}

/** Compares what two operations promise apart from their messages. */
export function compareBehaviour(scope: Scope, nodes: Both<Node>): void {
  const report = reporter(scope);
  if (fields(nodes.new).deprecated === true && fields(nodes.old).deprecated !== true)
    report("safe", "deprecated", "is now deprecated", nodes);
  compareSunsets(scope, nodes);
  if (!scope.areGenerated) return;
  const changed = (
    key: string,
    noun: string,
    judge: (before: unknown, after: unknown) => "breaking" | "risky" | "safe",
  ): void => {
    const { old: before, new: after } = mapBoth(nodes, (node) => fields(node)[`x-goats-${key}`]);
    if (canonical(before) === canonical(after)) return;
    report(
      judge(before, after),
      `${key}-changed`,
      `${noun} changed from ${canonical(before)} to ${canonical(after)}`,
      nodes,
    );
  };
  // Old clients go on retrying what they were told is idempotent.
  changed("idempotent", "idempotent", (before) => (before ? "risky" : "safe"));
  // Without the key, a retry by an old client runs the method twice.
  changed("idempotency-key", "idempotency key", (_, after) => (after === "optional" ? "safe" : "breaking"));
  changed("paginate", "pagination", (before) => (before ? "risky" : "safe"));
  // The server reads brackets with or without it.
  changed("object-format", "object format", (before) => (before ? "breaking" : "safe"));
  changed("static", "what it serves", () => "risky");
  changed("timeout", "timeout (ms)", (before, after) =>
    Number(after ?? Infinity) < Number(before ?? Infinity) ? "risky" : "safe",
  );
  // With no limit of its own a method has the server's, which the document does not know.
  changed("body-limit", "body limit (bytes)", (before, after) =>
    !before || !after ? "risky" : Number(after) < Number(before) ? "breaking" : "safe",
  );
}
