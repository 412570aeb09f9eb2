import type { Api } from "./api.js";

/** The port that the client and the CLI call by default, where the design's first server is `localhost`. */
export function localPort({ defaultUrl = "" }: Api): number | undefined {
  const port = /^http:\/\/(?:localhost|127\.0\.0\.1):(\d+)/.exec(defaultUrl)?.[1];
  return port === undefined ? undefined : Number(port);
}
