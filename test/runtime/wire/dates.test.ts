import fc from "fast-check";
import { expect, test } from "vitest";
import * as quick from "../../../runtime/wire/quick-dates.js";
import * as small from "../../../runtime/wire/scalars.js";
import { runs } from "../../support/random/index.js";

const [first, last] = [new Date("0000-01-01T00:00:00.000Z"), new Date("9999-12-31T23:59:59.999Z")];

const both = [
  ["server", quick],
  ["client", small],
] as const;

test.each(both)("a %s writes a date as toISOString does, and reads it back", (_, { readDate, writeDate }) => {
  const property = fc.property(fc.date({ min: first, max: last, noInvalidDate: true }), (date) => {
    expect(writeDate(date)).toBe(date.toISOString());
    expect(readDate(date.toISOString())).toEqual(date);
  });
  fc.assert(property, { ...runs(1000), examples: [[first], [last], [new Date(-1)]] });
  for (const time of [first.getTime() - 1, last.getTime() + 1, NaN]) expect(writeDate(new Date(time))).toBeUndefined();
});

test.each(both)("a %s reads RFC 3339 as Date does, where the day exists", (_, { readDate }) => {
  const digits = (max: number, length = 2) => fc.nat(max).map((number) => String(number).padStart(length, "0"));
  const day = fc.tuple(digits(9999, 4), digits(13), digits(32)).map((parts) => parts.join("-"));
  const time = fc.tuple(digits(23), digits(59), digits(59)).map((parts) => parts.join(":"));
  const zone = fc.stringMatching(/^(\.\d{1,7})?([Zz]|[+-][01]\d:[0-5]\d)$/);
  const property = fc.property(day, fc.constantFrom("T", "t", " "), time, zone, (day, mark, time, zone) => {
    const date = new Date(`${day}T${time}${zone.toUpperCase()}`);
    const exists = new Date(day).toJSON()?.startsWith(day) && date >= first && date <= last;
    expect(readDate(day + mark + time + zone)).toEqual(exists ? date : undefined);
  });
  const examples = ["1900-02-29", "2000-02-29", "0000-02-29", "2023-04-31"].map((day) => [day, "T", "00:00:00", "Z"]);
  fc.assert(property, { ...runs(1000), examples });
});

test("a server knows each day of the calendar's 400 years", () => {
  const days = Array.from({ length: 146_097 }, (_, day) => new Date(first.getTime() + day * 864e5));
  const isWrong = (date: Date) =>
    quick.writeDate(date) !== date.toISOString() || quick.readDate(date.toISOString())?.getTime() !== date.getTime();
  expect(days.filter(isWrong)).toEqual([]);
});

test.each(both)("a %s cuts a long fraction to milliseconds", (_, { readDate }) => {
  expect(readDate("2030-01-31T09:30:00.012345678901+01:00")).toEqual(new Date("2030-01-31T08:30:00.012Z"));
});
