import { unescaped } from "../../wire/text.js";
import { matchMixed, parseSegment, type Segment } from "./pattern.js";

const split = (path: string): string[] => path.split("/").filter((segment) => segment !== "");

function fits(segment: Segment, text: string | undefined): boolean {
  if (segment.kind === "rest") return true;
  if (text === undefined) return false;
  if (segment.kind === "text") return segment.text === text;
  return segment.kind !== "mixed" || matchMixed(segment.texts, text) !== undefined;
}

/** The start of some paths. No spelling of a URL reaches a route under it without being covered by it. */
export class Prefix {
  readonly #segments: readonly Segment[];

  constructor(pattern: string) {
    if (!pattern.startsWith("/") || /[?#]|(?<!\{)\*|\/:/.test(pattern)) {
      throw new TypeError(`"${pattern}" is no path prefix. Write one such as "/admin/" or "/users/{id}/".`);
    }
    this.#segments = split(pattern).map((text) => parseSegment(text.includes("{") ? text : unescaped(text)));
  }

  get depth(): number {
    return this.#segments.length;
  }

  covers(path: string): boolean {
    if (!path.includes("%")) return this.#starts(split(path));
    // An escaped slash is data to a parameter, and a separator to whoever reads `{*rest}` as a path.
    return this.#starts(split(path).map(unescaped)) || this.#starts(split(unescaped(path)));
  }

  /** Whether it covers some path of a route. Where both have a parameter, that is taken to be so. */
  overlaps(pattern: string): boolean {
    const others = split(pattern).map(parseSegment);
    const rest = others.findIndex(({ kind }) => kind === "rest");
    return this.#segments.every((segment, index) => {
      const other = others[index];
      if (segment.kind === "rest" || (rest >= 0 && index >= rest)) return true;
      if (!other) return false;
      if (other.kind === "text") return fits(segment, unescaped(other.text));
      return segment.kind !== "text" || fits(other, segment.text);
    });
  }

  #starts(texts: readonly string[]): boolean {
    return this.#segments.every((segment, index) => fits(segment, texts[index]));
  }
}
