const timeAndZone = /^((?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d(?::?\d\d)?)?$/i;

/** Ends the message for a refused time whose only fault is its zone. `format` is what refused it. */
export function timeHint(text: string, format: { test(text: string): boolean }): string {
  const [, time, zone] = timeAndZone.exec(text) ?? [];
  if (time === undefined) return "";
  if (!format.test(`${time}Z`)) return zone !== undefined && format.test(time) ? " (leave out the time zone)" : "";
  const takesOffset = format.test(`${time}+02:00`);
  if (zone === undefined) return ` (it has no time zone: add Z${takesOffset ? " or an offset such as +02:00" : ""})`;
  if (zone.length === 1) return "";
  if (!takesOffset) return " (an offset is not accepted: convert the time to UTC and end it with Z)";
  return zone.includes(":") ? "" : " (write the offset with a colon and minutes, as in +02:00)";
}
