import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import { camelCase, Namespace, type Constants } from "../names.js";
import { keys, Notes } from "../notes.js";
import { call, ifAny, type Code, type Constant } from "../print/output.js";
import type { Source } from "../source.js";

interface Scheme {
  readonly constant: Constant;
  /** Grows as operations ask for scopes that the scheme does not declare. */
  readonly scopes: Map<string, string>;
  readonly notes: Notes;
}

const read = keys("type description name in scheme bearerFormat flows");

/** The design's security schemes. */
export class Schemes {
  readonly #known = new Map<string, Scheme>();
  readonly #names = new Namespace(["none"]);
  readonly #source: Source;
  readonly #constants: Constants;

  constructor(source: Source, constants: Constants) {
    this.#source = source;
    this.#constants = constants;
  }

  /** The `security` option for a list of requirements. */
  read(security: Node, notes: Notes): unknown {
    const alternatives = items(security).map((requirement) => {
      const parts = entries(requirement).map(([name, scopes]) => this.#requirement(name, scopes, notes));
      return parts.length > 1 ? call("allOf", ...parts) : (parts[0] ?? "none");
    });
    return alternatives.every((alternative) => alternative === "none") ? "none" : alternatives;
  }

  noteUnused(notes: Notes): void {
    for (const [name, node] of entries(this.#declared())) {
      if (!this.#known.has(name)) notes.add("documentation", node, "No operation uses this scheme, so it is left out.");
    }
  }

  #declared(): Node {
    return child(this.#source.document.root, "components", "securitySchemes");
  }

  #requirement(key: string, wanted: Node, notes: Notes): Code {
    const scheme = this.#known.get(key) ?? this.#declare(key, wanted);
    this.#known.set(key, scheme);
    notes.use(scheme.notes);
    const scopes = items(wanted).map(({ value }) => String(value));
    for (const scope of scopes) if (!scheme.scopes.has(scope)) scheme.scopes.set(scope, "");
    return (output) => {
      const listed = scopes.map((scope) => output.value(scope)).join(", ");
      return output.reference(scheme.constant) + (listed && `.scopes(${listed})`);
    };
  }

  #declare(key: string, use: Node): Scheme {
    const node = this.#source.document.follow(child(this.#declared(), key));
    const own = child(node, "x-goats-scheme");
    const notes = new Notes();
    notes.addUnread(node, read);
    const name = this.#source.isOwn ? (text(own, "name") ?? key) : this.#names.take([camelCase(key, "scheme")]);
    const holders = [own, ...entries(child(node, "flows")).map(([, flow]) => flow)];
    const scopes = new Map(
      holders.flatMap((holder) => entries(child(holder, "scopes"))).map(([scope, { value }]) => [scope, typeof value === "string" ? value : ""]),
    );
    const [kind, options] = kindOf(node.value === undefined ? use : node, notes);
    const code: Code = (output) =>
      call(kind, name, { description: text(node, "description"), ...options, scopes: ifAny(Object.fromEntries(scopes)) })(output);
    return { scopes, notes, constant: { name: this.#constants.take(name, "Scheme"), role: "scheme", code } };
  }
}

/** The DSL's function for a scheme, and its options. One that goats lacks still keeps its methods closed. */
function kindOf(node: Node, notes: Notes): [string, Record<string, unknown>] {
  const { type, name, in: place, bearerFormat } = fields(node);
  const own = child(node, "x-goats-scheme");
  const scheme = text(node, "scheme")?.toLowerCase();
  if (type === "apiKey" && typeof name === "string" && (place === "header" || place === "query" || place === "cookie")) {
    const kind = /^(basic|bearer|oauth2)$/.exec(text(own, "kind") ?? "")?.[0] ?? "apiKey";
    return [kind, { [place]: name, format: text(own, "format"), flows: flowsOf(own) }];
  }
  if (type === "http" && scheme === "basic") return ["basic", {}];
  if (type === "http" && scheme === "bearer") return ["bearer", { format: bearerFormat }];
  if (type === "oauth2" && flowsOf(node)) return ["oauth2", { flows: flowsOf(node) }];
  if (type === "openIdConnect" || type === "oauth2") {
    notes.add("contract", node, "A design cannot say how this token is obtained, so it is a bearer token.");
    return ["bearer", {}];
  }
  notes.add("contract", node, "goats has no such scheme. Its authenticator gets the Authorization header as a key.");
  return ["apiKey", { header: "Authorization" }];
}

const flowUrls = {
  authorizationCode: ["authorizationUrl", "tokenUrl"],
  clientCredentials: ["tokenUrl"],
  password: ["tokenUrl"],
  implicit: ["authorizationUrl"],
};

function flowsOf(scheme: Node): object | undefined {
  const flows = Object.entries(flowUrls).flatMap(([name, urls]) => {
    const flow = child(scheme, "flows", name);
    if (!urls.every((url) => text(flow, url))) return [];
    return [[name, Object.fromEntries([...urls, "refreshUrl"].map((url) => [url, text(flow, url)]))] as const];
  });
  return ifAny(Object.fromEntries(flows));
}
