import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { DocumentError, limits } from "../codegen/document/errors.js";
import { openDocument, type OpenApiDocument } from "../codegen/document/document.js";
import { tooLarge } from "../codegen/document/files.js";
import { isUrl, pathWithin } from "./paths.js";
import { encodingProblem, wideEncoding } from "./read-file.js";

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
  const wide = wideEncoding(bytes);
  try {
    if (wide !== "UTF-32") {
      const decoder = new TextDecoder(wide ? "utf-16le" : "utf-8", { fatal: true });
      return decoder.decode(wide === "UTF-16BE" ? Buffer.from(bytes).swap16() : bytes);
    }
  } catch {
    // The message below says more than the decoder's.
  }
  throw new DocumentError(encodingProblem(bytes, name));
}
