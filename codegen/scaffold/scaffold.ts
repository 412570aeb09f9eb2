import { posix } from "node:path";
import type { Node } from "ts-morph";
import type { Api } from "../model/api.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { factoryOf, type Factory } from "./factory.js";
import {
  cliFile,
  idempotencyOption,
  idempotencyStarter,
  mainFile,
  partFile,
  webhooksFile,
  type Layout,
} from "./starters.js";
import { partsOf, type Part, type Wired } from "./part.js";
import type { MethodTypeName } from "./stubs.js";
import { Edits } from "./edits.js";
import { isInTest, pathOf, UserCode, type Files } from "./user-code.js";
import { givenValues, wirings } from "./wiring.js";

export interface Project extends Layout {
  /** The user's TypeScript files. */
  readonly sources: Files;
  readonly generated: Files;
  readonly methodTypeName: MethodTypeName;
}

export interface ScaffoldFile {
  readonly path: string;
  readonly contents: string;
  /** The members added to an existing file. Absent for a new file. */
  readonly added?: readonly string[];
}

interface Work {
  readonly project: Project;
  readonly code: UserCode;
  readonly edits: Edits;
  readonly created: ScaffoldFile[];
}

/** Writes a part's first file, unless the user has one of that name. */
function start(part: Part, { project, code, edits, created }: Work): Factory | undefined {
  const path = `${project.sourceFolder}/${part.file}`;
  if (project.sources.has(path)) {
    const help = `Declare yours as ${part.typeName}, or move the file away so that goats can write a new one.`;
    const file = code.files.find((each) => pathOf(each) === path);
    edits.note("not-added", `${part.file} exists, and holds no ${part.typeName} that goats can find`, help, file);
    return undefined;
  }
  created.push({ path, contents: partFile(part, path, project) });
  return (imports) => `${imports.value({ from: `./${path}`, name: part.factory })}()`;
}

/** Starts or completes one part, hands it to the calls that lack it, and says how a new file can make it. */
function provide(part: Part, work: Work): Factory | undefined {
  const { code, edits } = work;
  const found = wirings(code, part);
  const given = givenValues(found);
  const bodies = code.bodies([...code.declaredAs(part.typeName), ...given]);
  for (const body of bodies) edits.complete(part, body);
  if (part.members.length === 0 && part.option[0] !== "services") return undefined;

  const isStarted = bodies.length > 0 || given.length > 0;
  const outsideTests = bodies.filter((body) => !isInTest(body));
  const make = isStarted ? outsideTests.map((body) => factoryOf(body, part.factory)).find(Boolean) : start(part, work);
  for (const wiring of found) edits.wire(part, wiring, make);
  if (found.length === 0 && isStarted && !make) {
    const help = `Pass it to ${part.consumer} as ${part.option.join(".")}.`;
    edits.note("not-added", `goats cannot tell how to make this ${part.typeName}`, help, bodies[0]);
  }
  return make;
}

/** Writes the sender's first file, unless the user makes a sender already, and gives its path. */
function provideWebhooks(api: Api, { project, code, edits, created }: Work): string | undefined {
  const outsideTests = (name: string): Node | undefined => code.calls(name).find((call) => !isInTest(call));
  if (api.webhooks.length === 0 || outsideTests("createWebhooks")) return undefined;
  const path = `${project.sourceFolder}/webhooks.ts`;
  if (project.sources.has(path)) {
    const help = "Call it yourself, or move the file away so that goats can write a new one.";
    const file = code.files.find((each) => pathOf(each) === path);
    edits.note("not-added", "webhooks.ts exists, and nothing calls createWebhooks", help, file);
    return undefined;
  }
  created.push({ path, contents: webhooksFile(path, project) });
  const server = outsideTests("createServer");
  if (server || project.sources.has(`${project.sourceFolder}/main.ts`)) {
    const help = "Call startWebhooks(log) of webhooks.ts, and await its close() after the server has closed.";
    edits.note("not-added", "nothing starts the sender of webhooks", help, server);
  }
  return path;
}

function reportLostServices(api: Api, parts: readonly Part[], { code, edits }: Work): void {
  const names = api.services.map(({ name }) => name);
  const lists = givenValues(wirings(code, { consumer: "createServer", option: ["services"] }));
  for (const body of code.bodies(lists)) edits.reportLeftovers(body, names, "services");

  const designed = new Set([...parts.map(({ typeName }) => typeName), ...api.types.keys()]);
  for (const [name, [use]] of code.uses) {
    if (!name.endsWith("Service") || designed.has(name)) continue;
    const help = "Remove this code, or move it to the service that took its place.";
    edits.note("not-in-design", `the design no longer has ${name}`, help, use);
  }
}

/** Starter code for all that the design has and the project lacks. Existing files only ever gain lines. */
export function scaffold(api: Api, project: Project): { files: ScaffoldFile[]; diagnostics: Diagnostic[] } {
  const code = new UserCode(project.sources, project.generated, [...project.packaged.values()]);
  const syntaxErrors = code.syntaxErrors();
  if (syntaxErrors.length > 0) return { files: [], diagnostics: syntaxErrors };

  const work: Work = { project, code, edits: new Edits(project), created: [] };
  const parts = partsOf(api, project.methodTypeName);
  const factories = new Map<Wired, Factory>();
  for (const part of parts) {
    const make = provide(part, work);
    if (make) factories.set(part, make);
  }
  if (api.services.some(({ methods }) => methods.some((method) => method.idempotencyKey))) {
    factories.set(idempotencyOption, idempotencyStarter);
    for (const wiring of wirings(code, idempotencyOption))
      work.edits.wire(idempotencyOption, wiring, idempotencyStarter);
  }
  const webhooksPath = provideWebhooks(api, work);
  reportLostServices(api, parts, work);

  const entryPoints = [
    ["createServer", "main.ts", (path: string) => mainFile(api, factories, path, project, webhooksPath)],
    ["runCli", "cli.ts", (path: string) => cliFile(factories, path, project)],
  ] as const;
  for (const [consumer, name, print] of entryPoints) {
    const path = `${project.sourceFolder}/${name}`;
    if (consumer === "runCli" && !project.generated.has(posix.join(project.genFolder, name))) continue;
    const isElsewhere = code.calls(consumer).some((call) => !isInTest(call));
    if (!isElsewhere && !project.sources.has(path)) work.created.push({ path, contents: print(path) });
  }
  return { files: [...work.created, ...work.edits.edited(project.sources)], diagnostics: work.edits.notes };
}
