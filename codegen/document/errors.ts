/** A document that cannot be read. The message is whole, and meant for the user. */
export class DocumentError extends Error {
  override readonly name = "DocumentError";
}

/** Past one of these a document is refused. GitHub's description is 13 million characters long and 25 levels deep. */
export const limits = {
  /** Of a document and the files that it refers to, together. */
  characters: 64 * 1024 * 1024,
  files: 10_000,
  depth: 200,
  /** Values that the YAML aliases of one file stand for. */
  aliasedValues: 1_000_000,
} as const;
