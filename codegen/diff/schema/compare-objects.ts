import { byKey, levelOf, mapBoth, type Both } from "../change.js";
import { compareDefaults, comparePresence } from "../presence.js";
import type { Comparison } from "./comparison.js";
import type { Field, Schema } from "./schemas.js";
import type { Variant } from "./variants.js";
import { compareXml } from "./xml.js";

export function compareObjects(variants: Both<Variant>, comparison: Comparison): void {
  const { schemas, direction, report, reportAt, descend } = comparison;
  const travels = ([, { schema }]: [string, Field]): boolean =>
    schema.variants.length > 0 && !(direction === "request" ? schema.readOnly : schema.writeOnly);
  const fields = mapBoth(variants, (variant, side) => new Map([...schemas[side].fields(variant)].filter(travels)));
  const others = mapBoth(variants, (variant, side) => schemas[side].otherFields(variant));
  const closed = mapBoth(others, (schema) => schema.variants.length === 0);

  for (const [name, before, after] of byKey(fields)) {
    const step = /^[\w$-]+$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
    const at = { old: before ?? variants.old, new: after ?? variants.new };
    if (direction === "request" && !after && closed.new) {
      reportAt(step)("breaking", "field-removed", "field removed, and unknown fields are refused", at);
    } else if (direction === "response" && !before && closed.old) {
      reportAt(step)("risky", "field-added", "field added to an object that promised no others", at);
    } else if (direction === "request" || !isDefaultSpelledOut(before, after)) {
      comparePresence("field", { old: before, new: after }, variants, direction, reportAt(step));
    }
    // A field that one side does not name falls under what that side says of all other fields.
    const inner = { old: before?.schema ?? others.old, new: after?.schema ?? others.new };
    if (before && after && comparison.asXml)
      compareXml(inner, { old: name, new: name }, false, schemas, reportAt(step));
    if (before && after) compareDefaults({ old: before, new: after }, inner, direction, reportAt(step));
    if ((before ?? isTyped(others.old)) && (after ?? isTyped(others.new))) descend(step, inner);
  }

  if (closed.new && !closed.old) {
    report(levelOf("tighter", direction), "object-closed", "other fields are no longer allowed", variants);
  } else if (closed.old && !closed.new) {
    report(direction === "request" ? "safe" : "risky", "object-opened", "other fields are now allowed", variants);
  } else if (!closed.old) {
    descend(".*", others);
    descend(
      " keys",
      mapBoth(variants, (variant, side) => schemas[side].keys(variant)),
    );
  }
}

/** A reader has a value either way, when a field that had a default is now always sent. */
function isDefaultSpelledOut(before: Field | undefined, after: Field | undefined): boolean {
  return before?.schema.default !== undefined && after?.required === true;
}

function isTyped({ variants }: Schema): boolean {
  return variants.some(({ type }) => type !== "any");
}
