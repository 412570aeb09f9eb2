import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import { lowerWords } from "../names.js";
import { keys, type Notes } from "../notes.js";
import { call, ifAny, type Code } from "../print/output.js";
import { basePathOf, splitUrl } from "./servers.js";
import { extensionKeys, extensionsOf, paragraphs } from "./method.js";

const readInRoot = keys("openapi info servers paths webhooks components security tags externalDocs jsonSchemaDialect");
const readInInfo = keys("title version summary description termsOfService contact license");
const readInComponents = keys(
  "schemas responses parameters examples requestBodies headers securitySchemes pathItems mediaTypes",
);

/** The call of `api`. `parts` holds its options that come from the operations. */
export function apiCode(root: Node, servers: Node, parts: Readonly<Record<string, unknown>>, notes: Notes): Code {
  const info = child(root, "info");
  const own = child(root, "x-goats-api");
  notes.addUnread(root, new Set([...readInRoot, ...extensionKeys(root)]));
  notes.addUnread(info, readInInfo);
  notes.addUnread(child(root, "components"), readInComponents);
  const { version } = fields(info);
  const title = text(info, "title");
  const name = lowerWords(title ?? "", "-").replace(/^[\d-]+|-(rest-)?api$/g, "") || "api";
  const texts = (node: Node, required: string | undefined, others: string): object | undefined => {
    const wanted = [...(required ? [required] : []), ...keys(others)];
    const isWhole = required === undefined || Boolean(text(node, required));
    notes.addUnread(node, new Set(isWhole ? wanted : []));
    return isWhole ? ifAny(Object.fromEntries(wanted.map((key) => [key, text(node, key)]))) : undefined;
  };
  // A document that goats generated already has its prefix in the right place.
  const path =
    own.value === undefined && entries(child(root, "paths")).length > 0 ? basePathOf(servers, notes) : undefined;
  return call("api", text(own, "name") ?? name, {
    title,
    version: typeof version === "number" ? String(version) : text(info, "version"),
    description: paragraphs(text(info, "summary"), text(info, "description")),
    termsOfService: text(info, "termsOfService"),
    contact: texts(child(info, "contact"), undefined, "name email url"),
    license: texts(child(info, "license"), "name", "url identifier"),
    docs: texts(child(root, "externalDocs"), "url", "description"),
    servers: ifAny(items(servers).flatMap((server) => serverOf(server, path !== undefined, notes))),
    http: ifAny({ path, errorFormat: text(own, "errorFormat"), strictQuery: fields(own).strictQuery }),
    openapi: extensionsOf(root, notes),
    ...parts,
  });
}

function serverOf(server: Node, losesPath: boolean, notes: Notes): unknown[] {
  const written = text(server, "url");
  const url = written && losesPath ? splitUrl(written)[0] || "/" : written;
  const used = Array.from(url?.matchAll(/\{([^{}]*)\}/g) ?? [], ([, name = ""]) => name);
  if (!url || used.some((name) => child(server, "variables", name, "default").value === undefined)) {
    notes.add("contract", server, "A server needs a URL and a default for each variable in it, so this is left out.");
    return [];
  }
  const filled = url.replace(/\{([^{}]*)\}/g, (_, name: string) =>
    String(child(server, "variables", name, "default").value),
  );
  if (/\{[^{}]*\}/.test(filled)) {
    notes.add("contract", server, "The default of a server's variable is a placeholder, so this is left out.");
    return [];
  }
  if (!filled.startsWith("/") && !(/^https?:\/\//i.test(filled) && URL.canParse(filled))) {
    notes.add("contract", server, "A server's URL must start with http://, https:// or /, so this is left out.");
    return [];
  }
  notes.addUnread(server, keys("url description variables"));
  notes.addUnread(child(server, "variables"), new Set(used));
  const variables = entries(child(server, "variables"))
    .filter(([name]) => used.includes(name))
    .map(([name, variable]) => {
      const fallback = String(fields(variable).default);
      const values = items(child(variable, "enum")).map(({ value }) => String(value));
      const more = {
        enum: values.length > 0 ? [...new Set([...values, fallback])] : undefined,
        description: text(variable, "description"),
      };
      return [name, ifAny(more) ? { default: fallback, ...more } : fallback] as const;
    });
  const more = { description: text(server, "description"), variables: ifAny(Object.fromEntries(variables)) };
  return [ifAny(more) ? { url, ...more } : url];
}
