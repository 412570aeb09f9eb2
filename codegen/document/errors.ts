/** A document that cannot be read. The message is shown to the user as it is. */
export class DocumentError extends Error {
  override readonly name = "DocumentError";
}

/** A document that exceeds any of these is refused. GitHub's description is 13 million characters long and 25 levels deep. */
export const limits = {
  /** Total size of a document and the files that it refers to. */
  characters: 64 * 1024 * 1024,
  files: 10_000,
  depth: 200,
  /** How many values the YAML aliases of one file may expand to. */
  aliasedValues: 1_000_000,
} as const;
