/** One word for a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A command that writes these bytes, itself in printable ASCII. */
export function printfCommand(bytes: Uint8Array): string {
  const format = Buffer.from(bytes)
    .toString("latin1")
    .replace(/[^ -~]|[%\\]|^-/g, (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return `printf ${shellWord(format)}`;
}
