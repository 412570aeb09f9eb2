/** A document that cannot be read. The message is whole, and meant for the user. */
export class DocumentError extends Error {
  override readonly name = "DocumentError";
}
