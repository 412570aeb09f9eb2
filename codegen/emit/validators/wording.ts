// What a validator says of a value that it refuses. Each text follows "must be".
import type { NamedTypes, Scalar, Type } from "../../model/types.js";
import { alternatives } from "../../model/walk.js";

const listedValues = 20;

const formats = new Map(
  Object.entries({
    base64: "base64",
    base64url: "base64url",
    cidrv4: "an IPv4 range such as 192.0.2.0/24",
    cidrv6: "an IPv6 range such as 2001:db8::/32",
    credit_card: "a credit card number",
    date: "a date such as 2030-01-31",
    datetime: "a date and time such as 2030-01-31T09:30:00Z",
    duration: "a duration such as P1DT12H",
    e164: "a phone number such as +12025550123",
    email: "an email address",
    emoji: "emoji",
    guid: "a GUID",
    hex: "hexadecimal",
    hostname: "a host name",
    iban: "an IBAN",
    ipv4: "an IPv4 address",
    ipv6: "an IPv6 address",
    jwt: "a JWT",
    lowercase: "in lower case",
    mac: "a MAC address",
    regexp: "a regular expression",
    time: "a time such as 09:30:00",
    ulid: "a ULID",
    uppercase: "in upper case",
    uuid: "a UUID",
  }),
);

const kinds = {
  string: "a string",
  boolean: "a boolean",
  date: "a date and time",
  bigint: "an integer in a string",
  bytes: "padded base64",
  byteStream: "a stream of bytes",
  file: "a file",
  object: "an object",
  record: "an object",
  array: "an array",
  tuple: "an array",
};

export function formatWording(format: string): string {
  return formats.get(format) ?? `in the format ${format}`;
}

export function choiceWording(values: readonly Scalar[]): string {
  const listed = values.slice(0, listedValues).map((value) => JSON.stringify(value));
  const others = values.length > listedValues ? ` and ${values.length - listedValues} more` : "";
  return `${values.length === 1 ? "" : "one of "}${listed.join(", ")}${others}`;
}

export function countWording(count: number, unit: string): string {
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

export function typeWording(type: Type): string {
  if (type.kind === "enum") return choiceWording(type.values);
  if (type.kind === "number") return type.integer ? "an integer" : "a number";
  return type.kind in kinds ? kinds[type.kind as keyof typeof kinds] : "a value";
}

/** With its format, or a refused string would be told that it must be a string. */
function memberWording(member: Type): string {
  if (member.kind !== "string") return typeWording(member);
  const named = member.checks?.find(({ kind }) => kind === "format" || kind === "predicate" || kind === "url");
  if (!named) return typeWording(member);
  return "format" in named ? formatWording(named.format) : "a URL";
}

export function unionWording(union: Type, types: NamedTypes): string {
  const options = new Set(alternatives(union, types).map(memberWording));
  return `valid as one of its union's members (${[...options].join(" or ")})`;
}
