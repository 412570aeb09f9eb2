// The dates of `scalars.ts` for a server, where one body may hold 175,000. `Date` takes several times as long to parse
// and to print them, but this code would add 5% to a client's bundle.
import { rfc3339 } from "./scalars.js";

const dayMs = 864e5;

const isInRange = (time: number): boolean => time >= -62_167_219_200_000 && time < 253_402_300_800_000;

/** Days from 1970 to the start of a month. Months count from March as 0, which puts the leap day last. */
function monthStart(year: number, month: number): number {
  const leapDays = Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
  return year * 365 + leapDays + Math.floor((153 * month + 2) / 5) - 719_468;
}

/** The character code of one decimal digit. */
const digit = (number: number, place: number): number => 48 + (((number / place) | 0) % 10);

export function writeDate(value: unknown): string | undefined {
  return value instanceof Date ? writeTime(value.getTime()) : undefined;
}

/** From whole milliseconds since 1970. */
export function writeTime(time: number): string | undefined {
  if (!isInRange(time)) return undefined;
  const days = Math.floor(time / dayMs);
  const ms = (time - days * dayMs) | 0;
  // The mean length of a year gives this one or the next.
  let fromMarch = Math.floor((days + 719_470) / 365.2425);
  if (monthStart(fromMarch, 0) > days) fromMarch--;
  const months = Math.floor((5 * (days - monthStart(fromMarch, 0)) + 2) / 153);
  const year = months < 10 ? fromMarch : fromMarch + 1;
  const month = ((months + 2) % 12) + 1;
  const day = days - monthStart(fromMarch, months) + 1;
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

const dayOf = (year: number, month: number): number => monthStart(month < 3 ? year - 1 : year, (month + 9) % 12);

export function readDate(value: unknown): Date | undefined {
  if (typeof value !== "string") return value instanceof Date && isInRange(value.getTime()) ? value : undefined;
  const time = readTime(value);
  return time === undefined ? undefined : new Date(time);
}

/** Gives milliseconds since 1970. */
export function readTime(value: string): number | undefined {
  if (!rfc3339.test(value)) return undefined;
  const year = twoDigits(value, 0) * 100 + twoDigits(value, 2);
  const month = twoDigits(value, 5);
  const day = twoDigits(value, 8);
  const days = dayOf(year, month) + day - 1;
  if (month < 1 || month > 12 || day < 1 || day > 31 || (month < 12 && days >= dayOf(year, month + 1)))
    return undefined;
  const isUtc = value.charCodeAt(value.length - 1) > 57;
  const zone = value.length - (isUtc ? 1 : 6);
  const offset = isUtc ? 0 : twoDigits(value, zone + 1) * 60 + twoDigits(value, zone + 4);
  const minutes = twoDigits(value, 11) * 60 + twoDigits(value, 14) + (value[zone] === "-" ? offset : -offset);
  let ms = minutes * 60 + twoDigits(value, 17);
  for (let at = 20; at < 23; at++) ms = ms * 10 + (at < zone ? value.charCodeAt(at) - 48 : 0);
  const time = days * dayMs + ms;
  return isInRange(time) ? time : undefined;
}
