// package.json's `browser` field puts this in place of dispatcher.ts, since a browser's `fetch` has no time-out to lift.
export function longTimeoutOptions(): undefined {
  return undefined;
}
