import { Node, type SourceFile } from "ts-morph";
import type { Diagnostic } from "../model/diagnostic.js";
import { propertyKey } from "../print/literals.js";
import { Additions } from "./additions.js";
import type { Body } from "./follow.js";
import type { Factory } from "./factory.js";
import { borrowedNames, holderOf, looksDesigned, ownMembers } from "./members.js";
import type { Part, Wired } from "./part.js";
import type { Imports } from "./stubs.js";
import { stubSite, type Layout } from "./starters.js";
import { locationOf, pathOf } from "./user-code.js";
import type { Wiring } from "./wiring.js";

const oneLine = "Break it over several lines and run goats example again, or add this yourself. goats changes no line.";

/** Collects additions to the user's files, and warnings for what cannot be added. */
export class Edits {
  readonly notes: Diagnostic[] = [];
  readonly #layout: Layout;
  readonly #byFile = new Map<SourceFile, { additions: Additions; added: string[] }>();

  constructor(layout: Layout) {
    this.#layout = layout;
  }

  note(code: string, message: string, help: string, at?: Node): void {
    const place = { path: "", ...(at && { location: locationOf(at) }) };
    this.notes.push({ severity: "warning", code, message, help, place });
  }

  /** Reports the members that are not among the design's. */
  reportLeftovers(body: Body, designed: readonly string[], owner: string): void {
    for (const [name, member] of ownMembers(body)) {
      if (designed.includes(name) || !looksDesigned(member)) continue;
      const help = Node.isObjectLiteralExpression(body) ? "" : " If it is a helper, make it private.";
      this.note("not-in-design", `${owner} has no ${name} in the design`, `Remove or rename it.${help}`, member);
    }
  }

  /** Adds stubs for the members that the body lacks. */
  complete(part: Part, body: Body): void {
    this.reportLeftovers(
      body,
      part.members.map(({ name }) => name),
      part.typeName,
    );
    const own = ownMembers(body);
    const borrowed = borrowedNames(body);
    const missing = part.members.filter(({ name }) => !own.has(name) && !borrowed?.has(name));
    if (missing.length === 0) return;

    const names = missing.map(({ name }) => name);
    const holder = holderOf(body, names);
    const print = (imports: Imports): string[] =>
      missing.map((each) => each.print(stubSite(imports, holder, this.#layout)));
    if (!borrowed) {
      const help = "It takes members from code that goats cannot read, which a stub could hide. Add what it lacks.";
      this.note("not-added", `this ${part.typeName} may lack ${names.join(", ")}`, help, body);
    } else if (!this.#add(body, names, print)) {
      this.note("not-added", `this ${part.typeName} lacks ${names.join(", ")}`, oneLine, body);
    }
  }

  /** Hands a part to a call of `createServer` or `runCli` that lacks it. */
  wire(part: Wired, wiring: Wiring, make: Factory | undefined): void {
    if (wiring.kind === "given" || wiring.kind === "unknown") return;
    const option = part.option.join(".");
    const message = `${part.consumer} is not given ${option}`;
    if (wiring.kind === "no-place" || !make) {
      const at = wiring.kind === "no-place" ? wiring.at : wiring.body;
      this.note("not-added", message, `Pass your ${part.typeName} as ${option}.`, at);
      return;
    }
    const print = (imports: Imports): string[] => [`${propertyKey(part.option.at(-1) ?? "")}: ${make(imports)}`];
    if (!this.#add(wiring.body, [option], print)) this.note("not-added", message, oneLine, wiring.body);
  }

  /** The edited files, given their original texts. */
  edited(sources: ReadonlyMap<string, string>): { path: string; contents: string; added: string[] }[] {
    return [...this.#byFile].flatMap(([file, { additions, added }]) => {
      const contents = additions.apply(sources.get(pathOf(file)) ?? "");
      return contents === undefined ? [] : [{ path: pathOf(file), contents, added }];
    });
  }

  #add(body: Body, names: readonly string[], print: (imports: Imports) => string[]): boolean {
    const file = body.getSourceFile();
    const edit = this.#byFile.get(file) ?? { additions: new Additions(file, this.#layout.importExtension), added: [] };
    this.#byFile.set(file, edit);
    const isAdded = edit.additions.add(body, () => print(edit.additions));
    if (isAdded) edit.added.push(...names);
    return isAdded;
  }
}
