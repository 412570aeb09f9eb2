import { Node, SyntaxKind, type SourceFile as ParsedFile } from "ts-morph";
import { SourceFile, type ImportExtension, type ImportSymbol } from "../print/source-file.js";
import type { Body } from "./follow.js";
import type { Imports } from "./stubs.js";
import { pathOf } from "./user-code.js";

/** The start of the line after `position`, if only spaces and comments are left on this one. */
function nextLine(text: string, position: number): number | undefined {
  const rest = /(?:[ \t]|\/\*(?:(?!\*\/).)*\*\/)*(?:\/\/.*)?\r?\n/y;
  rest.lastIndex = position;
  return rest.test(text) ? rest.lastIndex : undefined;
}

/** Where whole lines can join a body: at its end if possible, else at its start, else between two members. */
function openLine(body: Body, members: readonly Node[]): { position: number; isLast: boolean } | undefined {
  const text = body.getSourceFile().getFullText();
  const isObject = Node.isObjectLiteralExpression(body);
  const ends = isObject ? body.getChildSyntaxListOrThrow().getChildrenOfKind(SyntaxKind.CommaToken) : members;
  const [start, ...between] = [body.getFirstChildByKindOrThrow(SyntaxKind.OpenBraceToken), ...ends];
  const last = between.length === members.length ? (between.at(-1) ?? start) : undefined;
  for (const anchor of [last, start, ...between]) {
    const position = anchor && nextLine(text, anchor.getEnd());
    if (position !== undefined) return { position, isLast: anchor === last };
  }
  return undefined;
}

/** Whole lines to add to one of the user's files. No line that is there already is changed. */
export class Additions implements Imports {
  readonly #file: ParsedFile;
  readonly #names: SourceFile;
  readonly #insertions: { position: number; lines: string }[] = [];

  constructor(file: ParsedFile, extension: ImportExtension) {
    const identifiers = file.getDescendantsOfKind(SyntaxKind.Identifier).map((identifier) => identifier.getText());
    this.#file = file;
    this.#names = new SourceFile(pathOf(file), extension, identifiers);
  }

  type(symbol: ImportSymbol): string {
    return this.#imported(symbol, false) ?? this.#names.type(symbol);
  }

  value(symbol: ImportSymbol): string {
    return this.#imported(symbol, true) ?? this.#names.value(symbol);
  }

  /** Adds members, printed with two-space indents. False where the body has no line break to put them at. */
  add(body: Body, print: () => readonly string[]): boolean {
    const isObject = Node.isObjectLiteralExpression(body);
    const members: Node[] = isObject ? body.getProperties() : body.getMembers();
    const place = openLine(body, members);
    if (!place) return false;

    const unit = /^(\t| +)(?=[^\s*])/m.exec(this.#file.getFullText())?.[1] ?? "  ";
    const sibling = members.find((member) => member.isFirstNodeOnLine());
    const margin = sibling ? this.#margin(sibling) : this.#margin(body) + unit;
    const printed = print();
    const gap = printed.some((member) => member.includes("\n")) ? "\n" : "";
    const code = printed
      .map((member) => `${member}${isObject ? "," : ""}\n`)
      .join(gap)
      .replace(/^((?: {2})*)(?=.)/gm, (spaces) => margin + unit.repeat(spaces.length / 2));
    const lines = members.length === 0 ? code : place.isLast ? gap + code : code + gap;
    this.#insertions.push({ position: place.position, lines });
    return true;
  }

  /** The file's new text, given the text that was parsed. Undefined where nothing was added. */
  apply(original: string): string | undefined {
    if (this.#insertions.length === 0) return undefined;
    const parsed = this.#file.getFullText();
    const imports = this.#names.imports();
    const all = [
      ...(imports ? [{ position: this.#importPosition(), lines: `${imports}\n` }] : []),
      ...this.#insertions,
    ];
    const lineEnd = parsed.includes("\r\n") ? "\r\n" : "\n";
    // The parser drops a byte order mark.
    const shift = original.length - parsed.length;
    return all
      .sort((left, right) => left.position - right.position)
      .reduceRight((text, { position, lines }) => {
        return text.slice(0, position + shift) + lines.replaceAll("\n", lineEnd) + text.slice(position + shift);
      }, original);
  }

  #margin(node: Node): string {
    return /^[ \t]*/.exec(this.#file.getFullText().slice(node.getStartLinePos()))?.[0] ?? "";
  }

  #importPosition(): number {
    const text = this.#file.getFullText();
    const positions = this.#file.getImportDeclarations().map((declaration) => nextLine(text, declaration.getEnd()));
    return positions.findLast((position) => position !== undefined) ?? /^#!.*\r?\n/.exec(text)?.[0].length ?? 0;
  }

  #imported({ from, name }: ImportSymbol, isValue: boolean): string | undefined {
    const match = this.#file
      .getImportDeclarations()
      .filter((declaration) => {
        const target = declaration.getModuleSpecifierSourceFile();
        return from === (target ? `./${pathOf(target)}` : declaration.getModuleSpecifierValue());
      })
      .flatMap((declaration) => (isValue && declaration.isTypeOnly() ? [] : declaration.getNamedImports()))
      .find((each) => each.getName() === name && !(isValue && each.isTypeOnly()));
    return match && (match.getAliasNode()?.getText() ?? name);
  }
}
