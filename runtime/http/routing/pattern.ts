export type Segment =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "parameter" | "rest" } /** The text before, between and after its parameters. */
  | { readonly kind: "mixed"; readonly texts: readonly string[] };

const parameter = /\{\*?([^{}]*)\}/g;

export function parameterNames(pattern: string): string[] {
  return pattern.includes("{") ? Array.from(pattern.matchAll(parameter), (match) => match[1] ?? "") : [];
}

export function parseSegment(text: string): Segment {
  if (!text.includes("{")) return { kind: "text", text };
  if (text.startsWith("{*")) return { kind: "rest" };
  const texts = text.split(/\{[^{}]*\}/);
  return texts.length === 2 && texts.join("") === "" ? { kind: "parameter" } : { kind: "mixed", texts };
}

/** The parameters of a mixed segment, none empty and each but the last as short as it can be. Takes linear time. */
export function matchMixed(texts: readonly string[], segment: string): string[] | undefined {
  const first = texts[0] ?? "";
  const last = texts.at(-1) ?? "";
  if (!segment.startsWith(first) || !segment.endsWith(last)) return undefined;
  const end = segment.length - last.length;
  const values: string[] = [];
  let at = first.length;
  for (const between of texts.slice(1, -1)) {
    const found = segment.indexOf(between, at + 1);
    if (found < 0) return undefined;
    values.push(segment.slice(at, found));
    at = found + between.length;
  }
  return at < end ? [...values, segment.slice(at, end)] : undefined;
}
