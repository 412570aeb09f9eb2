import { SourceFile, type ImportExtension } from "../../print/source-file.js";
import { lowerWords } from "../names.js";
import { Output, type Code, type Constant } from "./output.js";

export interface DesignFile {
  /** From the folder of the design's main file, with `/`. */
  readonly path: string;
  readonly contents: string;
}

/** A design, before it is laid out in files. */
export interface Design {
  readonly api: Code;
  /** Types that are declared whether or not an operation uses them. */
  readonly types: readonly Constant[];
  readonly services: readonly Constant[];
}

type Needs = (constant: Constant) => readonly Constant[];

function usedBy(code: Code): Constant[] {
  const output = new Output();
  code(output);
  return [...output.used];
}

/** Each constant after those that it needs, as far as recursion allows. */
function inOrder(roots: readonly Constant[], needs: Needs): Constant[] {
  const ordered: Constant[] = [];
  const seen = new Set<Constant>();
  // A chain of references may be longer than the call stack is deep.
  const stack: { constant?: Constant; rest: Iterator<Constant, undefined> }[] = [{ rest: roots.values() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next().value;
    if (!next) {
      stack.pop();
      if (top.constant) ordered.push(top.constant);
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ constant: next, rest: needs(next).values() });
    }
  }
  return ordered;
}

/** How many named types the compiler infers through one another. At about ten it gives up, with TS2589. */
const deepest = 5;

/** The types at which a chain is cut. */
function tooDeep(ordered: readonly Constant[], needs: Needs): Set<Constant> {
  const depths = new Map<Constant, number>();
  for (const constant of ordered.filter(({ role }) => role === "type")) {
    const inner = needs(constant).map((needed) => (depths.get(needed) ?? 0) % deepest);
    depths.set(constant, 1 + inner.reduce((most, depth) => Math.max(most, depth), 0));
  }
  return new Set(ordered.filter((constant) => depths.get(constant) === deepest));
}

/** A constant that one service uses goes in its file. Shared ones are grouped by role, and unused ones kept apart. */
function spread(design: Design, ordered: readonly Constant[], folder: string, needs: Needs): Map<Constant, string> {
  const owners = new Map<Constant, Constant | undefined>();
  for (const service of design.services) {
    for (const constant of inOrder([service], needs)) owners.set(constant, owners.has(constant) ? undefined : service);
  }
  const ofApi = usedBy(design.api).filter(({ role }) => role !== "service");
  const used = new Set([...owners.keys(), ...inOrder(ofApi, needs)]);
  const shared = [...used].filter((constant) => !owners.get(constant) || constant.role === "scheme");
  for (const constant of inOrder([...ofApi, ...shared], needs)) owners.delete(constant);
  const sharedFiles = { type: "types", field: "parameters", error: "errors", scheme: "security", service: "services" };
  return new Map(
    ordered.map((constant) => {
      const owner = owners.get(constant);
      const sharedFile = used.has(constant) ? sharedFiles[constant.role] : "unused-types";
      return [constant, `${folder}${owner ? `services/${lowerWords(owner.name, "-")}` : sharedFile}.ts`];
    }),
  );
}

/** The main file comes first. With `isSplit`, the others are in a folder of its name, or beside an `index.ts`. */
export function printDesign(design: Design, main: string, isSplit: boolean, extension: ImportExtension): DesignFile[] {
  const known = new Map<Constant, Constant[]>();
  const needs: Needs = (constant) => {
    const needed = known.get(constant) ?? usedBy(constant.code);
    known.set(constant, needed);
    return needed;
  };
  const roles = ["type", "field", "error", "scheme", "service"];
  const ordered = inOrder([...design.types, ...usedBy(design.api)], needs).sort(
    (left, right) => roles.indexOf(left.role) - roles.indexOf(right.role),
  );
  const deep = tooDeep(ordered, needs);
  const stem = main.replace(/\.m?ts$/, "");
  const homes = isSplit
    ? spread(design, ordered, stem === "index" ? "" : `${stem}/`, needs)
    : new Map(ordered.map((constant) => [constant, main]));

  return [...new Set([main, ...homes.values()])].map((path) => {
    const own = ordered.filter((constant) => homes.get(constant) === path);
    const output = new Output(
      new SourceFile(
        path,
        extension,
        own.map(({ name }) => name),
      ),
      homes,
      deep,
    );
    const isExported = ({ role }: Constant): boolean =>
      role === "type" || (isSplit && (role === "service" || !path.includes("services/")));
    const sections = own.map((constant) => (isExported(constant) ? "export " : "") + output.declare(constant));
    if (path === main) sections.push(`export default ${design.api(output)};`);
    return { path, contents: `${[output.file.imports(), ...sections].join("\n\n")}\n` };
  });
}
