import { escaped, unescaped } from "./text.js";

/** A `Content-Disposition` that names a file: in ASCII for old readers, and whole in `filename*`. */
export function attachment(name: string): string {
  const ascii = name.replace(/[^ -~]|["\\%]/g, "_");
  if (ascii === name) return name ? `attachment; filename="${name}"` : "attachment";
  const encoded = escaped(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${ascii}"; filename*=UTF-8''${encoded}`;
}

/** The name in a `Content-Disposition`, or `""`. It is the sender's text, and no safe path. */
export function fileNameOf(disposition: string | null | undefined): string {
  let name = "";
  for (const [, key = "", quoted, bare = ""] of (disposition ?? "").matchAll(
    /(?:^|;)\s*([\w*]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g,
  )) {
    const value = quoted?.replace(/\\(["\\])/g, "$1") ?? bare.trim();
    if (key.toLowerCase() === "filename*" && /^utf-8'/i.test(value))
      return unescaped(value.replace(/^[^']*'[^']*'/, ""));
    if (key.toLowerCase() === "filename") name = value;
  }
  return name;
}
