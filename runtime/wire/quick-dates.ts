// The dates of `scalars.ts` for a server, where one body may hold 175,000. `Date` takes several times as long to parse
// and to print them, but this code would add 5% to a client's bundle.
import { isWritable, rfc3339 } from "./scalars.js";

/** The character code of one decimal digit. */
const digit = (number: number, place: number): number => 48 + (((number / place) | 0) % 10);

export function writeDate(value: unknown): string | undefined {
  if (!isWritable(value)) return undefined;
  const [year, month, day] = [value.getUTCFullYear(), value.getUTCMonth() + 1, value.getUTCDate()];
  const ms = (value.getTime() - Math.floor(value.getTime() / 864e5) * 864e5) | 0;
  const [hour, minute, second] = [(ms / 36e5) | 0, ((ms / 6e4) | 0) % 60, ((ms / 1e3) | 0) % 60];
  // prettier-ignore
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), 45,
    digit(month, 10), digit(month, 1), 45, digit(day, 10), digit(day, 1), 84,
    digit(hour, 10), digit(hour, 1), 58, digit(minute, 10), digit(minute, 1), 58,
    digit(second, 10), digit(second, 1), 46, digit(ms, 100), digit(ms, 10), digit(ms, 1), 90,
  );
}

function twoDigits(text: string, at: number): number {
  return (text.charCodeAt(at) - 48) * 10 + text.charCodeAt(at + 1) - 48;
}

/** The calendar repeats after 400 years. */
const fourCenturies = 146_097 * 864e5;

export function readDate(value: unknown): Date | undefined {
  if (typeof value !== "string") return isWritable(value) ? value : undefined;
  if (!rfc3339.test(value)) return undefined;
  // `Date.UTC` would read the years 0 to 99 as 1900 to 1999.
  const year = twoDigits(value, 0) * 100 + twoDigits(value, 2) + 400;
  const [month, day] = [twoDigits(value, 5), twoDigits(value, 8)];
  const midnight = Date.UTC(year, month - 1, day);
  if (month < 1 || month > 12 || day < 1 || (day > 28 && midnight >= Date.UTC(year, month))) return undefined;
  const isUtc = value.charCodeAt(value.length - 1) > 57;
  const zone = value.length - (isUtc ? 1 : 6);
  const offset = isUtc ? 0 : twoDigits(value, zone + 1) * 60 + twoDigits(value, zone + 4);
  const minutes = twoDigits(value, 11) * 60 + twoDigits(value, 14) + (value[zone] === "-" ? offset : -offset);
  let ms = minutes * 60 + twoDigits(value, 17);
  for (let at = 20; at < 23; at++) ms = ms * 10 + (at < zone ? value.charCodeAt(at) - 48 : 0);
  return readDate(new Date(midnight - fourCenturies + ms));
}
