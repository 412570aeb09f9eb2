import { ServiceError } from "../../errors/service-error.js";
import { hasSteps, restShape, takesKeys } from "../../wire/keys.js";
import { either, itemShape, membersOf, takesList } from "../../wire/members.js";
import { fieldShape, type Shape } from "../../wire/shape.js";
import { escaped } from "../../wire/text.js";
import { isRecord, shortKey, type Values } from "../../wire/values.js";

/** `qs` makes a list of `byId[17]=a&byId[42]=b`, and closes its gaps. */
function lostKeys(key: string): ServiceError {
  const message =
    `body has a list in ${shortKey(key)}, which takes keys. If you sent keys that are numbers, the server's form ` +
    "parser has dropped them: send JSON, or put goats before that parser";
  return new ServiceError("decode_payload", message);
}

/** Where the host has left a key flat, nothing of it is lost. */
function partShape(shape: Shape, name: string): Shape {
  return (hasSteps(name) ? undefined : either(partsOf(shape, name))) ?? "unknown";
}

/** What each member of a union has under this name, whatever the tag. */
function partsOf(shape: Shape, name: string): Shape[] {
  return membersOf(shape).flatMap((member) =>
    typeof member === "object" && "union" in member
      ? member.union.flatMap((each) => partsOf(each, name))
      : (fieldShape(member, name) ?? restShape(member) ?? []),
  );
}

function pairsOf(key: string, value: unknown, shape: Shape): string[] {
  if (value === undefined || value === null) return [];
  if (Array.isArray(value)) {
    // A parser that reads brackets makes this of `key[]`.
    if (value.length <= 1 && (value[0] ?? "") === "") return [escaped(key.endsWith("[]") ? key : `${key}[]`)];
    if (takesKeys(shape) && !takesList(shape) && !membersOf(shape).includes("unknown")) throw lostKeys(key);
    const hasIndices = value.some((item) => typeof item === "object");
    return value.flatMap((item, index) =>
      pairsOf(hasIndices ? `${key}[${index}]` : key, item, itemShape(shape, index)),
    );
  }
  if (value instanceof Date) return pairsOf(key, value.toJSON(), shape);
  if (isRecord(value))
    return Object.entries(value).flatMap(([part, item]) => pairsOf(`${key}[${part}]`, item, partShape(shape, part)));
  const text = escaped((value as string | number | boolean).toString());
  // Hosts do not tell `key[]`, the empty list, from `key[]=`.
  return [text === "" && key.endsWith("[]") ? escaped(key) : `${escaped(key)}=${text}`];
}

/** The text of a form that the host has parsed, with its keys flat or nested, so that it is read as any other. */
export function formText(parsed: Values, shape: Shape): string {
  return Object.entries(parsed)
    .flatMap(([key, value]) => pairsOf(key, value, partShape(shape, key)))
    .join("&");
}
