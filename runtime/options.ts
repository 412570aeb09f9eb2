/** A misspelt option would otherwise leave its default in force, in silence. */
export function refuseUnknown(owner: string, given: object, known: readonly string[]): void {
  if (typeof given === "function") throw new TypeError(`${owner} got a function for its options. Is a () missing?`);
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new TypeError(`${owner} has no option "${unknown}". It has: ${known.join(", ")}.`);
}
