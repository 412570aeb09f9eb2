// Reads JSON whose objects have many different lists of keys, for which `JSON.parse` takes 100 MB a MiB in hidden
// classes. It gives the same value, and throws on the same texts.
import { ObjectStack } from "./hidden-classes.js";
import type { Values } from "./values.js";

const scalar = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

/** V8 copies a slice up to this length. A longer one would keep the whole text alive. */
const longestCopied = 12;

const end = -1;

class Parser {
  /** A collection that finds no instance of a class drops all code that was optimized for it. */
  static readonly kept = new Parser("");
  #at = 0;
  readonly #text: string;
  readonly #objects = new ObjectStack();
  readonly #items: unknown[] = [];

  constructor(text: string) {
    this.#text = text;
  }

  whole(): unknown {
    const value = this.#value();
    if (this.#peek() !== end) throw new SyntaxError();
    return value;
  }

  /** The code of the next character that is no space. */
  #peek(): number {
    for (; this.#at < this.#text.length; this.#at++) {
      const code = this.#text.charCodeAt(this.#at);
      if (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09) return code;
    }
    return end;
  }

  #takes(character: string): boolean {
    return this.#peek() === character.charCodeAt(0) && ++this.#at > 0;
  }

  #expect(character: string): void {
    if (!this.#takes(character)) throw new SyntaxError();
  }

  #value(): unknown {
    const code = this.#peek();
    if (code === 0x22) return this.#string();
    if (code !== 0x7b && code !== 0x5b) return this.#scalar();
    this.#at++;
    if (code === 0x7b) return this.#takes("}") ? {} : this.#object();
    return this.#takes("]") ? [] : this.#array();
  }

  #scalar(): unknown {
    const start = (scalar.lastIndex = this.#at);
    if (!scalar.test(this.#text)) throw new SyntaxError();
    this.#at = scalar.lastIndex;
    const first = this.#text[start];
    if (first === "n") return null;
    return first === "t" || (first !== "f" && Number(this.#text.slice(start, this.#at)));
  }

  #string(): string {
    this.#expect('"');
    const start = this.#at;
    let isLiteral = true;
    for (let code; (code = this.#text.charCodeAt(this.#at++)) !== 0x22;) {
      if (!(code >= 0x20)) throw new SyntaxError();
      if (code !== 0x5c) continue;
      isLiteral = false;
      this.#at++;
    }
    if (isLiteral && this.#at - 1 - start <= longestCopied) return this.#text.slice(start, this.#at - 1);
    return JSON.parse(this.#text.slice(start - 1, this.#at)) as string;
  }

  #array(): unknown[] {
    const start = this.#items.length;
    do this.#items.push(this.#value());
    while (this.#takes(","));
    this.#expect("]");
    // An array that is pushed to reserves room for 17 items.
    return this.#items.splice(start);
  }

  #object(): Values {
    const start = this.#objects.size;
    do {
      const key = this.#string();
      this.#expect(":");
      this.#objects.push(key, this.#value());
    } while (this.#takes(","));
    this.#expect("}");
    return this.#objects.pop(start);
  }
}

export function parseVariedJson(text: string): unknown {
  return new Parser(text).whole();
}
