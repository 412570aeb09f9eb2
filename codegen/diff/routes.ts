import type { OpenApiDocument } from "../document/document.js";
import { child, items, text } from "../document/node.js";
import type { Operation } from "../document/operations.js";
import { mapBoth, type Both } from "./change.js";

export interface Routes {
  readonly pairs: readonly Both<Operation>[];
  readonly removed: readonly Operation[];
  readonly added: readonly Operation[];
}

/** Pairs the operations that the same requests reach, with `bases` before their paths. */
export function matchRoutes(
  operations: Both<readonly Operation[]>,
  bases: Both<string> = { old: "", new: "" },
): Routes {
  const partners = new Map<Operation, Operation>();
  const added = new Set(operations.new);
  // Match exact paths first, for documents that have both `/a/{id}` and `/a/{name}`.
  for (const spell of [(path: string) => path, (path: string) => path.replace(/\{[^{}]*\}/g, "{}")]) {
    const keyOf = ({ method, path }: Operation, base: string): string =>
      `${method} ${spell(base && path === "/" ? base : base + path)}`;
    const candidates = new Map([...added].map((operation) => [keyOf(operation, bases.new), operation]));
    for (const operation of operations.old) {
      const partner = candidates.get(keyOf(operation, bases.old));
      if (partner && !partners.has(operation) && added.delete(partner)) partners.set(operation, partner);
    }
  }
  return {
    pairs: operations.old.flatMap((old) => {
      const partner = partners.get(old);
      return partner ? [{ old, new: partner }] : [];
    }),
    removed: operations.old.filter((operation) => !partners.has(operation)),
    added: [...added],
  };
}

/** The kept operation that loses requests to a new one, as `/users/{id}` does to `/users/me`. */
export function overtakenBy(added: Operation, { pairs }: Routes): Operation | undefined {
  const segments = added.path.split("/");
  const isParameter = (segment = ""): boolean => /^\{[^{}]*\}$/.test(segment);
  return pairs.find(({ new: { method, path } }) => {
    const others = method === added.method ? path.split("/") : [];
    if (others.length !== segments.length) return false;
    const differing = segments
      .map((own, index) => [own, others[index]] as const)
      .filter(([own, other]) => own !== other && !(isParameter(own) && isParameter(other)));
    const overlaps = differing.every(
      ([own, other]) => own !== "" && other !== "" && (isParameter(own) || isParameter(other)),
    );
    // The first segment that differs decides, and text beats a parameter.
    return overlaps && isParameter(differing[0]?.[1]);
  })?.old;
}

/** The paths of each document's servers, without a last slash. Hosts differ by deployment, so they are not compared. */
export function basePaths(documents: Both<OpenApiDocument>): Both<string[]> {
  return mapBoth(documents, ({ root }) =>
    items(child(root, "servers")).map((server) =>
      (text(server, "url") ?? "")
        .replace(/\{([^{}]*)\}/g, (whole, name: string) => text(child(server, "variables", name), "default") ?? whole)
        .replace(/^([^/]*\/\/)?[^/]*/, "")
        .replace(/\/$/, ""),
    ),
  );
}
