import { fileURLToPath } from "node:url";
import type { Site } from "../../../dsl/declaration.js";
import type { Diagnostic, Location, Place } from "../../model/diagnostic.js";
import { compact } from "../plain-data.js";
import { catalogue, warnings, type Code } from "./catalogue.js";
import type { Wording } from "./wording.js";

type Details<C extends Code> =
  Parameters<(typeof catalogue)[C]> extends [infer Given] ? [parameters: Given, other?: At | undefined] : [];

function locate(site: Site | undefined): Location | undefined {
  const frame = /^\s*at (?:async )?(.*)$/m.exec(site?.stack ?? "")?.[1] ?? "";
  const position = frame.endsWith(")") ? frame.slice(frame.indexOf(" (") + 2, -1) : frame;
  const [, file, line, column] = /^(.+):(\d+):(\d+)$/.exec(position) ?? [];
  if (file === undefined) return undefined;
  return { file: file.startsWith("file:") ? fileURLToPath(file) : file, line: Number(line), column: Number(column) };
}

/** A place in the design, at which problems are reported. */
export class At {
  readonly path: string;
  readonly #found: Map<string, Diagnostic>;
  readonly #site: Site | undefined;
  readonly #separator: string;

  constructor(found: Map<string, Diagnostic>, path: string, site?: Site, separator = " ") {
    this.path = path;
    this.#found = found;
    this.#site = site;
    this.#separator = separator;
  }

  /** Another DSL call. */
  call(path: string, site: Site): At {
    return new At(this.#found, path, site);
  }

  child(key: string | number): At {
    const step = typeof key === "number" ? `[${key}]` : this.#separator + key;
    return new At(this.#found, this.path + step, this.#site, ".");
  }

  report<C extends Code>(code: C, ...details: Details<C>): void {
    const [parameters, other] = details as [unknown?, At?];
    const [message, help] = (catalogue[code] as (parameters: unknown) => Wording)(parameters);
    // Several routes or views of one method often share a mistake.
    const key = `${this.path}\n${message}`;
    if (this.#found.has(key)) return;
    const severity = code in warnings ? "warning" : "error";
    const diagnostic: Diagnostic = { severity, code, message, help, place: this.#place() };
    this.#found.set(key, other ? { ...diagnostic, other: other.#place() } : diagnostic);
  }

  /** Whether a problem was reported here or below. It looks at every report, so ask only before making another. */
  hasReports(): boolean {
    return [...this.#found.values()].some(({ place }) => place.path.startsWith(this.path));
  }

  #place(): Place {
    return compact({ location: locate(this.#site), path: this.path });
  }
}
