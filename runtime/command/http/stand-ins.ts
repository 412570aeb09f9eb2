import { basicToken } from "../../client/credentials.js";
import { randomId } from "../../random-id.js";
import { shellWord } from "../shell.js";

/**
 * Texts that take the place of credentials in a dry run. The client puts them wherever it would put the real ones,
 * and the printed command has shell variables there.
 */
export class StandIns {
  /** The variables that the command reads. */
  readonly used = new Set<string>();
  readonly #variables = new Map<string, { variable: string; isBasic: boolean }>();

  token(variable: string): string {
    const text = `goats${randomId(16)}`;
    this.#variables.set(text, { variable, isBasic: false });
    return text;
  }

  basic(variable: string): { username: string; password: string } {
    const credential = { username: "goats", password: randomId(16) };
    this.#variables.set(basicToken(credential), { variable, isBasic: true });
    return credential;
  }

  isIn(text: string): boolean {
    return [...this.#variables.keys()].some((standIn) => text.includes(standIn));
  }

  /** One word for a shell, which expands to the text with the real credentials. */
  word(text: string): string {
    for (const [standIn, { variable, isBasic }] of this.#variables) {
      if (!text.includes(standIn)) continue;
      this.used.add(variable);
      const expansion = isBasic ? `"$(printf %s "$${variable}" | base64 | tr -d '\\n')"` : `"$${variable}"`;
      return text
        .split(standIn)
        .map((part) => part && this.word(part))
        .join(expansion);
    }
    return shellWord(text);
  }
}
