// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a real document holds anything anywhere
export type Json = any;

/** What a reference within the document names, or the value itself. */
export function follow(document: Json, start: Json): Json {
  let value = start;
  for (let steps = 0; typeof value?.$ref === "string" && steps < 20; steps++) value = target(document, value.$ref);
  return value;
}

export function target(document: Json, reference: string): Json {
  const keys = decodeURIComponent(reference).split("/").slice(1);
  return keys.reduce((value, key) => value?.[key.replaceAll("~1", "/").replaceAll("~0", "~")], document);
}
