import { isAbsolute, relative, sep } from "node:path";

/** The path relative to the folder, if it is inside the folder. */
export function pathWithin(folder: string, path: string): string | undefined {
  const way = relative(folder, path);
  return way.split(sep)[0] === ".." || isAbsolute(way) ? undefined : way;
}

/** How a file in the output folder imports the design. */
export function designModule(folder: string, designPath: string): string {
  const path = relative(folder, designPath).replaceAll(sep, "/");
  return path.startsWith("../") ? path : `./${path}`;
}

export function isUrl(path: string): boolean {
  return /^https?:\/\//i.test(path);
}
