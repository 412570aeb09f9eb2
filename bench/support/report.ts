export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Prints a figure beside the most that it may be. A miss makes the run exit with 1. */
export function report(what: string, value: number, most: number, detail = ""): void {
  const isReached = value <= most;
  if (!isReached) process.exitCode = 1;
  const figure = Number.isInteger(value) || value >= 100 ? value.toFixed(0) : value.toFixed(2);
  const mark = `${isReached ? "reached" : "MISSED "} ≤ ${most}`;
  console.log(`${what.padEnd(72)} ${figure.padStart(7)}  ${mark.padEnd(16)} ${detail}`.trimEnd());
}
