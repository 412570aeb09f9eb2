/** Escapes the characters that separate the parameters of a segment such as `{file}.{ext}`. */
export function mixedSegments(text: string, segment: string): string {
  const delimiters = segment.replace(/\{.*?\}/g, "");
  return text.replace(/%..|./g, (piece) =>
    piece.length === 1 && delimiters.includes(piece) ? `%${piece.charCodeAt(0).toString(16).toUpperCase()}` : piece,
  );
}
