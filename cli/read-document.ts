import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { DocumentError } from "../codegen/openapi/document/document-error.js";
import { openDocument, type OpenApiDocument } from "../codegen/openapi/document/document.js";
import { tooLarge } from "../codegen/openapi/document/files.js";
import { limits } from "../codegen/openapi/document/limits.js";
import { isUrl, pathWithin } from "./paths.js";

/** Reads an OpenAPI file and the files beside it that it refers to. Throws a `DocumentError`, whose message names `name`. */
export function readDocument(path: string, name: string = path): OpenApiDocument {
  if (isUrl(path))
    throw new DocumentError(`${name} is a URL, and goats fetches nothing. Save the document to a file, and name that.`);
  const source = readText(path, name);
  if (source === undefined)
    throw new DocumentError(`There is no file ${name}. Name an OpenAPI document in JSON or YAML.`);
  const folder = realpathSync(dirname(path));
  return openDocument(source, name, (sibling) => {
    const file = join(folder, sibling);
    return isInside(folder, file) ? readText(file, sibling) : undefined;
  });
}

// A symbolic link may lead out of the folder although its path does not.
function isInside(folder: string, file: string): boolean {
  try {
    return pathWithin(folder, realpathSync(file)) !== undefined;
  } catch {
    return false;
  }
}

function readText(path: string, name: string): string | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || stats.isDirectory()) return undefined;
    if (stats.size > limits.characters) throw tooLarge(name);
    return decode(readFileSync(path), name);
  } catch (cause) {
    if (cause instanceof DocumentError) throw cause;
    throw new DocumentError(`${name} cannot be read: ${(cause as Error).message}`, { cause });
  }
}

function decode(bytes: Buffer, name: string): string {
  // Windows PowerShell's `>` writes UTF-16. Without a BOM, the zero byte of the first character gives it away.
  const [first, second] = bytes;
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const isUtf16 = isBigEndian || (first === 0xff && second === 0xfe) || second === 0;
  try {
    return new TextDecoder(isUtf16 ? "utf-16le" : "utf-8", { fatal: true }).decode(
      isBigEndian ? bytes.swap16() : bytes,
    );
  } catch (cause) {
    throw new DocumentError(`${name} is not UTF-8 or UTF-16 text. Save it as UTF-8.`, { cause });
  }
}
