// The files that are written once, whole.
import { render } from "../../templates/render.js";
import { localPort, type Api } from "../model/api.js";
import { block, indent, tall } from "../print/layout.js";
import { literal, propertyKey } from "../print/literals.js";
import { SourceFile, type ImportExtension } from "../print/source-file.js";
import type { Factory } from "./factory.js";
import type { Part, Wired } from "./part.js";
import { notImplemented, type Imports, type StubSite } from "./stubs.js";

/** The generated files that starter code imports. */
export const generatedModules = ["index.ts", "server.ts", "cli.ts", "webhooks.ts", "openapi.json"] as const;
export type GeneratedModule = (typeof generatedModules)[number];

export interface Layout {
  /** Both from one root, with `/`. */
  readonly sourceFolder: string;
  readonly genFolder: string;
  /** How to import those that another package exports. */
  readonly packaged: ReadonlyMap<GeneratedModule, string>;
  readonly importExtension: ImportExtension;
  /** False in a CommonJS project. */
  readonly isEsm: boolean;
}

export function generatedPath(module: GeneratedModule, { genFolder, packaged }: Layout): string {
  return packaged.get(module) ?? `./${genFolder}/${module}`;
}

export function stubSite(imports: Imports, holder: StubSite["holder"], layout: Layout): StubSite {
  return { imports, holder, generated: (name) => imports.type({ from: generatedPath("index.ts", layout), name }) };
}

export function partFile(part: Part, path: string, layout: Layout): string {
  const file = new SourceFile(path, layout.importExtension, [part.factory]);
  const site = stubSite(file, "typed-object", layout);
  const type = site.generated(part.typeName);
  const members = part.members.map((member) => `${member.print(site)},`).join("\n\n");
  const object = members ? indent(`{\n${indent(members)}\n}`).trimStart() : "{\n  }";
  return render("scaffold/part", { factory: part.factory, type, object, imports: file.imports() });
}

/** The members of the options that hand these parts over. */
function optionsFor(factories: ReadonlyMap<Wired, Factory>, consumer: Part["consumer"], file: SourceFile): string[] {
  const services: string[] = [];
  const others: string[] = [];
  for (const [part, make] of factories) {
    if (part.consumer !== consumer) continue;
    (part.option[0] === "services" ? services : others).push(`${propertyKey(part.option.at(-1) ?? "")}: ${make(file)}`);
  }
  // One member a line, so that later ones can be added without changing any.
  return consumer === "createServer" ? [`services: ${tall("{", services, "}")}`, ...others] : others;
}

function designedPaths({ services }: Api): string[] {
  const routes = services.flatMap(({ methods, staticRoutes }) => [
    ...methods.flatMap(({ http }) => http?.routes ?? []),
    ...staticRoutes,
  ]);
  return routes.map(({ path }) => path);
}

/** `webhooksPath` is the file of `startWebhooks`, where goats has written one. */
export function mainFile(
  api: Api,
  factories: ReadonlyMap<Wired, Factory>,
  path: string,
  layout: Layout,
  webhooksPath: string | undefined,
): string {
  const file = new SourceFile(path, layout.importExtension, ["log", "server", "main", "openapi", "webhooks"]);
  const isFree = (mount: string): boolean => !designedPaths(api).some((each) => `${each}/`.startsWith(`${mount}/`));
  const mounts = { liveness: isFree("/livez"), readiness: isFree("/readyz"), docs: api.documented && isFree("/docs") };
  const probes = ["/livez", "/readyz"].filter(isFree);

  // These come first, so they keep the names by which the layout calls them.
  const imported = {
    [generatedPath("server.ts", layout)]: ["createServer"],
    "goats/log": ["createLogger"],
    "goats/http": ["requestId", "requestLog", ...(["liveness", "readiness"] as const).filter((name) => mounts[name])],
    "goats/node": ["serve", "compression", ...(mounts.docs ? ["docs"] : [])],
  };
  for (const [from, names] of Object.entries(imported)) for (const name of names) file.value({ from, name });

  const options = tall("{", [...optionsFor(factories, "createServer", file), "log"], "}");
  // An import, unlike a path, still leads to the document once the project is compiled or bundled.
  const document =
    file.specifier(generatedPath("openapi.json", layout)) + (layout.isEsm ? ' with { type: "json" }' : "");
  return render("scaffold/main", {
    ...mounts,
    options,
    startWebhooks: webhooksPath ? file.value({ from: `./${webhooksPath}`, name: "startWebhooks" }) : "",
    grpc: api.protobuf !== undefined,
    logOptions: probes.length > 0 ? literal({ skip: probes }) : "",
    port: localPort(api) ?? 8080,
    imports: file.imports() + (mounts.docs ? `\nimport openapi from ${document};` : ""),
  });
}

export function cliFile(factories: ReadonlyMap<Wired, Factory>, path: string, layout: Layout): string {
  const file = new SourceFile(path, layout.importExtension, ["exitCode", "code"]);
  const runCli = file.value({ from: generatedPath("cli.ts", layout), name: "runCli" });
  return render("scaffold/cli", { runCli, options: optionsFor(factories, "runCli", file), imports: file.imports() });
}

export const idempotencyOption: Wired = {
  typeName: "{ store, scope }",
  consumer: "createServer",
  option: ["idempotency"],
};

/** A made-up scope would let one caller read another's answers, so it fails until the user writes it. */
export const idempotencyStarter: Factory = (imports) => {
  const advice = "// This suits one process. For more, use postgresStore or redisStore.";
  const store = `${advice}\nstore: ${imports.value({ from: "goats/idempotency", name: "memoryStore" })}()`;
  const scope = block([
    "// Return a lasting id of the caller, such as that of its account.",
    notImplemented("idempotency.scope", { imports }),
  ]);
  return tall("{", [store, `scope(_ctx) ${scope}`], "}");
};

/** The file of `startWebhooks`, which creates the sender. */
export function webhooksFile(path: string, layout: Layout): string {
  const file = new SourceFile(path, layout.importExtension, ["startWebhooks", "log"]);
  const from = generatedPath("webhooks.ts", layout);
  file.type({ from: "goats", name: "LogAdapter" });
  file.value({ from: "goats/webhooks", name: "memoryQueue" });
  file.value({ from, name: "createWebhooks" });
  file.type({ from, name: "Webhooks" });
  // Giving undefined would cancel each delivery without a word.
  const stub = notImplemented("webhooks.endpoint", { imports: file });
  return render("scaffold/webhooks", { stub, imports: file.imports() });
}
