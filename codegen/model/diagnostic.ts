/** A position in the code that ran, counted from 1. For a bundled design, the loader maps it back to the source. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Place {
  /** The DSL call. */
  readonly location?: Location;
  /** What inside the design: `storage.show payload.owner.name`. */
  readonly path: string;
}

/** One problem of a design. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  /** Stable, in kebab-case: `unknown-option`. */
  readonly code: string;
  /** What is wrong. */
  readonly message: string;
  /** What to write. */
  readonly help: string;
  readonly place: Place;
  /** The other side of a clash. */
  readonly other?: Place;
}
