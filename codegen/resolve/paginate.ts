import type { Method } from "../model/api.js";
import type { NamedTypes, Type } from "../model/types.js";
import { alternatives } from "../model/walk.js";
import type { At } from "./diagnostics/at.js";
import { findField } from "./fields.js";
import type { MethodOptions } from "./options/method.js";
import { isBroken } from "./types/reading.js";
import { isSameType } from "./types/same-type.js";

function holdsLinks(type: Type, types: NamedTypes): boolean {
  return alternatives(type, types)
    .flatMap((option) => (option.kind === "array" ? alternatives(option.item, types) : [option]))
    .every((option) => option.kind === "string" || option.kind === "enum" || isBroken(option));
}

/** A link is followed with GET, which a client of another transport cannot do. */
export function checkLinkPaging({ paginate, http, jsonrpc, grpc }: Method, at: At): void {
  if (paginate?.link === undefined) return;
  const refuse = (second: string, remedy: string): void =>
    at.child("paginate").report("conflicting-options", { first: "paginate.link", second, remedy });
  if (jsonrpc) refuse("JSON-RPC", "Page by a cursor, or give the method jsonrpc: false.");
  if (grpc) refuse("gRPC", "Page by a cursor, or give the method grpc: false.");
  if (!http || http.routes.some(({ verb }) => verb !== "GET"))
    refuse("a method that is not a GET", "Page by a cursor, or give the method a GET route.");
}

export function resolvePaginate(
  given: MethodOptions["paginate"],
  method: Pick<Method, "payload" | "result" | "views">,
  types: NamedTypes,
  at: At,
): Method["paginate"] {
  if (given?.items === undefined) return undefined;
  if (method.views) {
    const remedy = "Give the method one result, or page through it by hand.";
    at.report("conflicting-options", { first: "paginate", second: "views()", remedy });
    return undefined;
  }
  const items = findField(method.result, given.items, "the result", types, at.child("items"));
  if (items && !alternatives(items.type, types).every((type) => type.kind === "array" || isBroken(type))) {
    at.child("items").report("wrong-type", { what: `"${items.name}"`, expected: "an array" });
  }
  if (given.link !== undefined) {
    if (given.cursor ?? given.next) {
      const remedy = "Page by a link, or by a cursor.";
      at.report("conflicting-options", { first: "link", second: given.cursor ? "cursor" : "next", remedy });
    }
    const link = findField(method.result, given.link, "the result", types, at.child("link"));
    if (link && !holdsLinks(link.type, types)) {
      at.child("link").report("wrong-type", { what: `"${link.name}"`, expected: "a string, or an array of strings" });
    }
    return { link: given.link, items: given.items };
  }
  if (given.cursor === undefined || given.next === undefined) {
    at.report("missing-option", {
      name: given.cursor === undefined ? "cursor" : "next",
      expected: "a field, or page by link",
    });
    return undefined;
  }
  const cursor = findField(method.payload, given.cursor, "the payload", types, at.child("cursor"));
  const next = findField(method.result, given.next, "the result", types, at.child("next"));
  const orNull = (inner: Type): Type => ({ kind: "nullable", inner });
  if (cursor && next && !isSameType(orNull(cursor.type), orNull(next.type), types)) {
    at.child("next").report("wrong-type", { what: `"${next.name}"`, expected: `the type of "${cursor.name}"` });
  }
  return { cursor: given.cursor, next: given.next, items: given.items };
}
