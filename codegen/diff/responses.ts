import { child, entries, fields, type Node } from "../document/node.js";
import { withoutExtensions } from "../document/structure.js";
import { byKey, canonical, levelOf, mapBoth, type Both, type Places } from "./change.js";
import { compareContent, type Content } from "./content.js";
import { compareErrors, designedContent, isBuiltIn } from "./errors.js";
import { compareHeaders } from "./parameters.js";
import type { Schema } from "./schema/schemas.js";
import { compareTypes, reporter, within, type Scope } from "./scope.js";

type Responses = ReadonlyMap<string, Node>;

/** With `streams`, the messages have been compared, and the successful response holds nothing else. */
export function compareResponses(scope: Scope, operations: Both<Node>, streams: boolean): void {
  const holders = mapBoth(operations, (operation) =>
    fields(operation).responses === undefined ? operation : child(operation, "responses"),
  );
  const all = mapBoth(
    operations,
    (operation, side): Responses =>
      new Map(
        withoutExtensions(child(operation, "responses")).map(([status, node]) => [
          status.replace(/xx$/, "XX"),
          scope.documents[side].follow(node),
        ]),
      ),
  );
  const only = (wanted: (status: string, response: Node) => boolean): Both<Responses> =>
    mapBoth(all, (responses) => new Map([...responses].filter((entry) => wanted(...entry))));
  const isError = (status: string, response: Node): boolean =>
    !/^[1-3]/.test(status) || "x-goats-errors" in fields(response);

  if (!streams)
    compareSuccesses(
      scope,
      only((status, response) => !isError(status, response)),
      all.old,
      holders,
    );
  if (scope.areGenerated) compareErrors(scope, all, holders);
  else compareFailures(scope, only(isError), holders);
}

function covering(responses: Responses, status: string, ...fallbacks: readonly string[]): Node | undefined {
  return [status, `${status.charAt(0)}XX`, ...fallbacks].map((key) => responses.get(key)).find((found) => found);
}

function compareSuccesses(outer: Scope, responses: Both<Responses>, allOld: Responses, holders: Places): void {
  const statuses = byKey(responses);
  const gone = statuses.filter(([, , after]) => !after);
  const come = statuses.filter(([status]) => !covering(responses.old, status));
  const [[from, before] = [], [to, , after] = []] = [gone[0], come[0]];
  const isMoved = gone.length === 1 && come.length === 1;
  if (isMoved && from && to && before && after) {
    const scope = within(outer, `response ${from}`);
    reporter(scope)("breaking", "status-changed", `status changed from ${from} to ${to}`, { old: before, new: after });
    compareResponse(scope, { old: before, new: after });
  }
  for (const [status, written, now] of statuses) {
    if (isMoved && (status === from || status === to)) continue;
    const scope = within(outer, `response ${status}`);
    // `default` is the success of an operation that names no other.
    const was = responses.old.size > 0 ? covering(responses.old, status) : allOld.get("default");
    const at = { old: was ?? holders.old, new: now ?? holders.new };
    if (was && now) compareResponse(scope, { old: was, new: now });
    else if (written) reporter(scope)(levelOf("tighter", scope.direction), "status-removed", "status removed", at);
    else
      reporter(scope)(
        responses.old.size > 0 ? levelOf("looser", scope.direction) : "safe",
        "status-added",
        "status added",
        at,
      );
  }
}

function compareFailures(outer: Scope, responses: Both<Responses>, holders: Places): void {
  for (const [status, before, after] of byKey(responses)) {
    if ([before, after].every((response) => !response || isBuiltIn(response))) continue;
    const scope = within(outer, `response ${status}`);
    const was = covering(responses.old, status, "default");
    const at = { old: was ?? holders.old, new: after ?? holders.new };
    if (was && after) compareResponse(scope, { old: was, new: after });
    else if (after)
      reporter(scope)(scope.direction === "response" ? "risky" : "safe", "error-added", "error added", at);
    else reporter(scope)("safe", "error-removed", "error removed", at);
  }
}

function compareResponse(scope: Scope, responses: Both<Node>): void {
  const when = mapBoth(responses, (response) => fields(response)["x-goats-when"]);
  if (when.old !== undefined && when.new !== undefined && when.old !== when.new) {
    reporter(scope)(
      "breaking",
      "status-changed",
      `now means ${canonical(when.new)}, no longer ${canonical(when.old)}`,
      responses,
    );
  }
  compareHeaders(scope, responses);
  const contents = mapBoth(responses, (response, side) => designedContent(scope, response, side));
  // Of its content, an answer to HEAD sends only the media type, which a design gives as a header.
  const isNamed = entries(child(responses.new, "headers")).some(([name]) => /^content-type$/i.test(name));
  if (scope.isHead && isNamed && contents.new.media.size === 0) return;
  const isViewed = mapBoth(responses, (response) => "x-goats-views" in fields(response));
  if (!scope.areGenerated || (!isViewed.old && !isViewed.new)) {
    compareContent(scope, contents);
    return;
  }

  compareContent(scope, mapBoth(contents, withoutSchemas));
  const views = mapBoth(responses, (response, side) => viewsOf(scope, response, contents[side], side));
  compareViews(scope, views, responses, isViewed.old);
}

/** `wasViewed` is false where callers know a plain result, which stands here as the view `default`. */
export function compareViews(
  scope: Scope,
  views: Both<Map<string, Schema>>,
  holders: Places,
  wasViewed: boolean,
): void {
  for (const [name, before, after] of byKey(views)) {
    const inner = within(scope, `view ${name}`);
    const at = { old: before ?? holders.old, new: after ?? holders.new };
    if (before && after) compareTypes(inner, { old: before, new: after });
    else if (before) reporter(inner)("risky", "view-removed", "view removed", at);
    // A view that is sent only when asked for harms nobody, unless it has replaced all that callers know.
    else
      reporter(inner)(
        wasViewed && [...views.old.keys()].some((view) => views.new.has(view)) ? "risky" : "breaking",
        "view-added",
        "view added",
        at,
      );
  }
}

function withoutSchemas(content: Content): Content {
  return {
    ...content,
    media: new Map([...content.media].map(([type, media]) => [type, { ...media, schema: undefined }])),
  };
}

/** A result with no views is read as the view `default`. */
function viewsOf(scope: Scope, response: Node, { media }: Content, side: "old" | "new"): Map<string, Schema> {
  const views = entries(child(response, "x-goats-views"));
  const [plain] = media.values();
  if (views.length === 0 && plain?.schema) return new Map([["default", plain.schema]]);
  return new Map(views.map(([name, node]) => [name, scope.schemas[side].all([node], node)]));
}
