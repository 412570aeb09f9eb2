import { child, entries, fields, items, text, type Node } from "../document/node.js";
import { byKey, mapBoth, type Both, type Places } from "./change.js";
import { contentOf, isXml, type Content, type Media } from "./content.js";
import { compareHeaders } from "./parameters.js";
import { comparePresence } from "./presence.js";
import { compareTypes, reporter, within, type Scope } from "./scope.js";

interface DesignedError {
  readonly status: string;
  readonly entry: Node;
  readonly response: Node;
  readonly place: string;
}

/** Whether only goats' own errors have this status. They follow from the request and the security, which are compared. */
export function isBuiltIn(response: Node): boolean {
  const errors = fields(response)["x-goats-errors"];
  return Array.isArray(errors) && errors.length === 0;
}

/** A response's body, without the standard error that goats adds beside designed ones. */
export function designedContent(scope: Scope, response: Node, side: "old" | "new"): Content {
  const content = contentOf(scope, response, side, true);
  const designed = items(child(response, "x-goats-errors"));
  if (designed.length === 0) return content;
  const isStandard = (member: Node): boolean => {
    const target = scope.documents[side].follow(member);
    return (
      fields(target)["x-goats-type"] === "error" &&
      !designed.some((error) => target.place.endsWith(`/${text(error, "className") ?? ""}`))
    );
  };
  const media = [...content.media].flatMap(([type, whole]): [string, Media][] => {
    const schema = child(whole.node, "schema");
    const members = items(child(schema, "anyOf"));
    const kept = (members.length > 0 ? members : [schema]).filter((member) => !isStandard(member));
    return kept.length > 0 ? [[type, { ...whole, schema: whole.schema && scope.schemas[side].any(kept, schema) }]] : [];
  });
  return { ...content, media: new Map(media) };
}

/** Compares the designed errors of two generated operations by name, as the client tells them apart. */
export function compareErrors(
  outer: Scope,
  responses: Both<ReadonlyMap<string, Node>>,
  holders: Places,
  noun: "status" | "code" = "status",
): void {
  const errors = mapBoth(
    responses,
    (byStatus) =>
      new Map(
        [...byStatus].flatMap(([status, response]) =>
          items(child(response, "x-goats-errors")).map((entry): [string, DesignedError] => [
            text(entry, "name") ?? "",
            { status, entry, response, place: entry.place },
          ]),
        ),
      ),
  );
  for (const [name, before, after] of byKey(errors)) {
    const scope = within(outer, `error ${name}`);
    if (before && after) compareError(scope, { old: before, new: after }, noun);
    else if (after)
      reporter(scope)("risky", "error-added", `error added, with ${noun} ${after.status}`, { ...holders, new: after });
    else if (before) reporter(scope)("safe", "error-removed", "error removed", { ...holders, old: before });
  }
}

function compareError(scope: Scope, errors: Both<DesignedError>, noun: string): void {
  const report = reporter(scope);
  const own = mapBoth(errors, ({ entry }) => fields(entry));
  if (errors.old.status !== errors.new.status)
    report("breaking", `${noun}-changed`, `${noun} changed from ${errors.old.status} to ${errors.new.status}`, errors);
  for (const flag of ["temporary", "timeout", "fault"]) {
    if (own.old[flag] !== own.new[flag])
      report("risky", "error-changed", `is ${own.new[flag] === true ? "now" : "no longer"} marked ${flag}`, errors);
  }
  if (own.old.type !== own.new.type) {
    const types = mapBoth(errors, ({ entry }) => text(entry, "type") ?? "about:blank");
    // Callers tell problems apart by their type, and about:blank told them nothing.
    report(
      own.old.type ? "breaking" : "safe",
      "error-changed",
      `type changed from ${types.old} to ${types.new}`,
      errors,
    );
  }
  const headers = mapBoth(errors, ({ entry }) =>
    [...entries(child(entry, "headers")).map(([, name]) => name), ...items(child(entry, "declaredHeaders"))].map(
      ({ value }) => String(value).toLowerCase(),
    ),
  );
  compareHeaders(
    scope,
    mapBoth(errors, ({ response }) => response),
    headers,
  );

  const bodies = mapBoth(own, ({ body }) =>
    body === undefined ? "the standard body" : body === null ? "no body" : "a body of its own",
  );
  if (bodies.old !== bodies.new) {
    report(
      own.old.body === null ? "safe" : "breaking",
      "error-changed",
      `has ${bodies.new} in place of ${bodies.old}`,
      errors,
    );
    return;
  }
  const mediaTypes = mapBoth(own, ({ contentType = "application/json" }) => [contentType].flat().map(String));
  // Clients read every kind of JSON.
  const isKept = (type: string): boolean =>
    mediaTypes.new.some((other) => other === type || [type, other].every((name) => /[/+]json$/.test(name)));
  for (const type of mediaTypes.old.filter((each) => !isKept(each)))
    report("breaking", "media-type-removed", `can no longer be ${type}`, errors);
  for (const key of ["meta", "body"]) {
    const inner = within(scope, key);
    const slots = mapBoth(errors, ({ place }, side) => (own[side][key] ? { required: true, place } : undefined));
    comparePresence(key, slots, errors, scope.direction, reporter(inner));
    if (slots.old && slots.new)
      compareTypes(
        inner,
        mapBoth(errors, ({ entry }, side) => scope.schemas[side].at(entry, key)),
        false,
        mediaTypes.old.some(isXml) && mediaTypes.new.some(isXml),
      );
  }
}
