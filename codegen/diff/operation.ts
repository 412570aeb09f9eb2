import { child, fields, type Node } from "../document/node.js";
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
  compareParameters(scope, operations);
  const bodies = mapBoth(nodes, (node, side) => {
    const body = scope.documents[side].follow(child(node, "requestBody"));
    return contentOf(
      scope,
      body.value === undefined ? { ...body, place: node.place } : body,
      side,
      fields(body).required === true,
    );
  });
  compareContent(within(scope, "request"), bodies);
  compareResponses(reversed(scope), nodes, compareStreams(scope, nodes));
}

/** Compares what two operations promise apart from their messages. */
export function compareBehaviour(scope: Scope, nodes: Both<Node>): void {
  const report = reporter(scope);
  if (fields(nodes.new).deprecated === true && fields(nodes.old).deprecated !== true)
    report("safe", "deprecated", "is now deprecated", nodes);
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
  changed("paginate", "pagination", (before) => (before ? "risky" : "safe"));
  changed("static", "what it serves", () => "risky");
  changed("timeout", "timeout (ms)", (before, after) =>
    Number(after ?? Infinity) < Number(before ?? Infinity) ? "risky" : "safe",
  );
  // With no limit of its own a method has the server's, which the document does not know.
  changed("body-limit", "body limit (bytes)", (before, after) =>
    !before || !after ? "risky" : Number(after) < Number(before) ? "breaking" : "safe",
  );
}
