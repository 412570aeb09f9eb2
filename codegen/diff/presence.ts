import { fields } from "../document/node.js";
import { canonical, levelOf, mapBoth, type Both, type Direction, type Places, type Report } from "./change.js";
import type { Schema } from "./schema/schemas.js";

/** A field, a parameter, a header or a body. */
export interface Slot {
  readonly required: boolean;
  readonly place: string;
}

/** Reports a slot that was added, removed, or made optional or required. `holders` are its parents. */
export function comparePresence(
  noun: string,
  slots: Both<Slot | undefined>,
  holders: Places,
  direction: Direction,
  report: Report,
): void {
  const { old: before, new: after } = slots;
  const at = { old: before ?? holders.old, new: after ?? holders.new };
  const described = ({ required }: Slot): string => `${required ? "required" : "optional"} ${noun}`;
  if (before && after) {
    if (before.required === after.required) return;
    const now = after.required ? "required" : "optional";
    report(levelOf(after.required ? "tighter" : "looser", direction), `${noun}-${now}`, `is now ${now}`, at);
  } else if (after) {
    report(after.required ? levelOf("tighter", direction) : "safe", `${noun}-added`, `${described(after)} added`, at);
  } else if (before) {
    // The call still succeeds, but what the caller sends is ignored, or what it looks for never comes.
    const isRelied = before.required && direction === "response";
    report(isRelied ? "breaking" : "risky", `${noun}-removed`, `${described(before)} removed`, at);
  }
}

/** A default matters only where a request may leave the slot out, before and after. */
export function compareDefaults(slots: Both<Slot>, schemas: Both<Schema>, direction: Direction, report: Report): void {
  if (direction === "response" || slots.old.required || slots.new.required) return;
  // A default of null means no default.
  const defaults = mapBoth(schemas, (schema) => canonical(schema.default ?? undefined));
  if (defaults.old === defaults.new || isSameInstant(schemas)) return;
  // A first default counts too: in a PATCH, a field that was left alone is now overwritten.
  report("risky", "default-changed", `default changed from ${defaults.old} to ${defaults.new}`, schemas);
}

/** A date-time has many spellings. */
function isSameInstant(schemas: Both<Schema>): boolean {
  const instants = mapBoth(schemas, (schema) => {
    const isDateTime = schema.variants.some(({ parts }) => parts.some((part) => fields(part).format === "date-time"));
    return isDateTime ? Date.parse(String(schema.default)) : NaN;
  });
  return instants.old === instants.new;
}
