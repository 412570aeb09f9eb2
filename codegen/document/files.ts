import { posix } from "node:path";
import { DocumentError, limits } from "./errors.js";
import { child, entries, fields, items, pointerKeys, type Node } from "./node.js";
import { parse } from "./parse.js";

/** The text of a file, by its path from the document's folder (`models/pet.yaml`); `undefined` if there is none. */
export type ReadSibling = (path: string) => string | undefined;

/** A document and the files beside it, each parsed once. */
export class Files {
  readonly root: { value: unknown; readonly place: string };
  readonly #name: string;
  readonly #readSibling: ReadSibling;
  readonly #roots = new Map<string, Node | undefined>();
  readonly #anchors = new Map<Node, Map<unknown, Node>>();
  #characters = 0;

  constructor(source: string, name: string, readSibling: ReadSibling) {
    this.#name = name;
    this.#readSibling = readSibling;
    this.root = { value: this.#parse(source, name), place: "#" };
    this.#roots.set("", this.root).set(posix.basename(name.replaceAll("\\", "/")), this.root);
  }

  /** Puts a converted document in place of the written one. */
  replaceRoot(value: unknown): void {
    this.root.value = value;
  }

  /** The target of a reference written at `place`, or why it cannot be followed. */
  find(reference: string, place: string): Node | string {
    const hash = reference.includes("#") ? reference.indexOf("#") : reference.length;
    const address = decode(reference.slice(0, hash)).replaceAll("\\", "/");
    const fragment = decode(reference.slice(hash + 1));
    if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(address))
      return "is a URL, and goats fetches nothing. Save the file beside the document, and refer to that";
    const from = fileOf(place);
    const path = address === "" ? from : posix.join(posix.dirname(from), address);
    if (address.startsWith("/") || path === ".." || path.startsWith("../"))
      return "leaves the document's folder. Move the file into it";
    const root = this.#load(path);
    if (!root) return `names the file ${path}, which is not in the document's folder`;
    const isPointer = fragment === "" || fragment.startsWith("/");
    let found = isPointer ? child(root, ...pointerKeys(fragment)) : this.#anchorsOf(root).get(fragment);
    // The files beside a Swagger 2 document refer to it as it was written.
    if (found?.value === undefined && root === this.root && fragment.startsWith("/definitions/"))
      found = child(root, "components", "schemas", ...pointerKeys(fragment).slice(1));
    return found?.value === undefined ? "names nothing. Check its spelling" : found;
  }

  #load(path: string): Node | undefined {
    if (this.#roots.has(path)) return this.#roots.get(path);
    if (this.#roots.size > limits.files)
      throw new DocumentError(
        `${this.#name} refers to more than ${limits.files} files, which is the limit. Bundle it into one.`,
      );
    const source = this.#readSibling(path);
    const root =
      source === undefined ? undefined : { value: this.#parse(source, path), place: `${path.replaceAll("#", "%23")}#` };
    this.#roots.set(path, root);
    return root;
  }

  #parse(source: string, name: string): unknown {
    this.#characters += source.length;
    if (this.#characters > limits.characters) throw tooLarge(this.#name);
    return parse(source.replace(/^\uFEFF/, ""), name);
  }

  #anchorsOf(root: Node): Map<unknown, Node> {
    let anchors = this.#anchors.get(root);
    if (anchors) return anchors;
    this.#anchors.set(root, (anchors = new Map<unknown, Node>()));
    for (const pending = [root]; pending.length > 0;) {
      const node = pending.pop() as Node;
      if ("$anchor" in fields(node)) anchors.set(fields(node).$anchor, node);
      for (const item of items(node)) pending.push(item);
      for (const [, member] of entries(node)) pending.push(member);
    }
    return anchors;
  }
}

export function tooLarge(name: string): DocumentError {
  return new DocumentError(
    `${name} is larger than ${limits.characters / 1024 / 1024} MiB, which is the limit for a document with its files. Split it into several APIs.`,
  );
}

/** The file of a place; empty for the document itself. */
export function fileOf(place: string): string {
  return place.slice(0, place.indexOf("#")).replaceAll("%23", "#");
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
