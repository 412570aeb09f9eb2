// What a run may call, whatever a document or a server's link says.

export interface Reach {
  /** The URL that the user gave, with no slash at its end. */
  readonly within: string;
  readonly writes: boolean;
}

/** The headers and query keys by which frameworks let a GET stand for another method. */
export const methodOverride = /^(x-http-method(-override)?|x-method-override|_method)$/i;

/** Why a request must not be sent. */
export function reasonToHold(
  { url, headers }: { url: string | URL; headers: Headers },
  { within, writes }: Reach,
): string | undefined {
  const { origin, pathname, searchParams } = new URL(url);
  if (!`${origin}${pathname}/`.startsWith(`${within}/`)) return `it would leave ${within}`;
  const override = [...headers.keys(), ...searchParams.keys()].find((name) => methodOverride.test(name));
  return writes || override === undefined ? undefined : `${override} may make it write, and --writes is not given`;
}
