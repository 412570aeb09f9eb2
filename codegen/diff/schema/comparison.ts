import type { Both, Direction, Report } from "../change.js";
import type { Schema, Schemas } from "./schemas.js";
import type { Signatures } from "./signatures.js";

/** How a value travels. */
export interface Travel {
  readonly direction: Direction;
  /** In a path, query, header or cookie, where there is no `null` and a number is a string too. */
  readonly asText: boolean;
  readonly asXml?: boolean;
}

/** The comparison of two schemas, one level deep. A `step` leads from them to what they hold: `.name`, `[]`. */
export interface Comparison extends Travel {
  readonly schemas: Both<Schemas>;
  readonly signatures: Both<Signatures>;
  readonly report: Report;
  readonly reportAt: (step: string) => Report;
  readonly descend: (step: string, inner: Both<Schema>) => void;
}
