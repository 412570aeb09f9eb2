import { levelOf, type Both, type Direction, type Places, type Report } from "./change.js";

/** A field, a parameter, a header or a body. */
export interface Slot {
  readonly required: boolean;
  readonly place: string;
}

/** Reports a slot that came, went, or changed between optional and required. `holders` are what it belongs to. */
export function comparePresence(noun: string, slots: Both<Slot | undefined>, holders: Places, direction: Direction, report: Report): void {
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
