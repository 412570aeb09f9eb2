// Writes docs/api.md from the declarations and comments of the built package.
import { format } from "prettier";
import type ts from "typescript";
import { print, readModules } from "./declarations.js";

/** What each entry point is for. A new one needs a line here. */
const summaries: Record<string, string> = {
  goats: "The [context](generated-code.md) and the [errors](errors.md) that a service uses.",
  "goats/dsl": "The [design language](design.md).",
  "goats/http": "The server's options, and [middleware](middleware.md) that runs on every host.",
  "goats/node": "[Serving on Node](deploying.md), and middleware that needs Node.",
  "goats/grpc": "Adding [gRPC methods](grpc.md) to a grpc-js server of your own.",
  "goats/client": "The options, credentials and errors of a [generated client](client.md).",
  "goats/idempotency": "Stores for [idempotency keys](idempotency.md).",
  "goats/log": "The [logger](logging.md), and adapters for other loggers.",
  "goats/otel": "OpenTelemetry [traces and metrics](telemetry.md).",
  "goats/webhooks": "Queues and secrets for [webhooks](webhooks.md).",
  "goats/testing": "[Testing](testing.md) a service.",
  "goats/config": "The [config file](config.md).",
  "goats/codegen": "Running the generator from code, and writing [plugins](plugins.md).",
};

const introduction = `<!-- Made from the source by \`npm run surface\`. To change it, edit the declarations' comments. -->

# API reference

This page lists every export of every entry point, with its signature. [Generated code](generated-code.md) covers what
\`gen/\` exports. The modules under \`goats/internal/\` are for generated code only: do not import them.`;

const byName = (left: { name: string }, right: { name: string }) => left.name.localeCompare(right.name, "en");

export async function apiReference(modules: Record<string, string>, folder: string) {
  const { entries, reached } = readModules(modules, folder);
  const exported = new Set(entries.flatMap(({ exports }) => exports.map(({ symbol }) => symbol)));
  const supporting = [...reached.keys()].filter((symbol) => !exported.has(symbol)).sort(byName);
  const sections = entries.map(({ name, exports }) => {
    if (!summaries[name]) throw new Error(`${name} needs a summary in test/surface/api-reference.ts`);
    const ofKind = (kind: string) => exports.filter((item) => item.kind === kind).sort(byName);
    for (const { symbol } of exports) {
      if (symbol.getDocumentationComment(undefined).length === 0) throw new Error(`${symbol.name} needs a doc comment`);
    }
    return { title: name, summary: summaries[name], items: [...ofKind("value"), ...ofKind("type")] };
  });
  const appendix = {
    title: "Supporting types",
    summary: "The signatures above use these types. They are not exported, and their names may change.",
    items: supporting.map((symbol) => ({ name: symbol.name, symbol })),
  };

  // A heading that comes again gets a number in its anchor, as on GitHub and npm.
  const counts = new Map<string, number>();
  const anchorFor = (heading: string) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
    const count = counts.get(slug) ?? 0;
    counts.set(slug, count + 1);
    return count === 0 ? `#${slug}` : `#${slug}-${count}`;
  };
  const links = new Map<ts.Symbol, string>();
  const contents = [...sections, appendix].map(({ title, summary, items }) => {
    const row = `| [${title}](${anchorFor(title)}) | ${summary} |`;
    for (const { name, symbol } of items) links.set(symbol, `[\`${name}\`](${anchorFor(name)})`);
    return row;
  });

  function describe({ name, symbol }: { name: string; symbol: ts.Symbol }) {
    const { declarations, uses } = reached.get(symbol)!;
    const code = declarations.map((node) => print(node, { removeComments: false })).join("\n");
    const related = [...uses].flatMap((used) => (used === symbol ? [] : (links.get(used) ?? [])));
    const seeAlso = related.length > 0 ? [`See ${related.join(", ")}.`] : [];
    return [`### \`${name}\``, `\`\`\`ts\n${code}\n\`\`\``, ...seeAlso];
  }

  const page = [
    introduction,
    ["| Section | Holds |", "| - | - |", ...contents].join("\n"),
    ...[...sections, appendix].flatMap(({ title, summary, items }) => [
      `## ${title}`,
      summary,
      ...items.flatMap(describe),
    ]),
  ];
  return format(page.join("\n\n"), { parser: "markdown", printWidth: 120 });
}
