import { child, entries, fields, items, text, type Node } from "../../document/node.js";
import { camelCase, Namespace, type Constants } from "../names.js";
import { keys, Notes } from "../notes.js";
import { call, ifAny, type Code, type Constant } from "../print/output.js";
import type { Source } from "../source.js";
import { isHeaderName } from "./parameters.js";

interface Scheme {
  readonly constant: Constant;
  /** Grows as operations ask for scopes that the scheme does not declare. */
  readonly scopes: Map<string, string>;
  readonly notes: Notes;
  /** A key that is equal for schemes whose credentials are sent in the same place. */
  readonly place: string;
  readonly kind: string;
  readonly isStandIn: boolean;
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
      const places = new Map<string, Scheme>();
      const parts = entries(requirement).flatMap(([name, scopes]) => {
        const scheme = this.#known.get(name) ?? this.#declare(name);
        this.#known.set(name, scheme);
        notes.use(scheme.notes);
        if (scheme.isStandIn)
          notes.add("contract", scopes, "The design has another kind of scheme in place of this one.");
        const first = places.get(scheme.place) ?? scheme;
        places.set(scheme.place, first);
        // Two names for one key are one scheme.
        if (first === scheme || (first.kind === "apiKey" && scheme.kind === "apiKey"))
          return first === scheme || items(scopes).length > 0 ? [withScopes(first, scopes)] : [];
        notes.add(
          "contract",
          scopes,
          "One request cannot hold two credentials in one place, so only the first is needed.",
        );
        return [];
      });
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

  #declare(key: string): Scheme {
    const node = this.#source.document.follow(child(this.#declared(), key));
    const own = child(node, "x-goats-scheme");
    const notes = new Notes();
    notes.addUnread(node, read);
    const name = this.#source.isOwn ? (text(own, "name") ?? key) : this.#names.take([camelCase(key, "scheme")]);
    const holders = [own, ...entries(child(node, "flows")).map(([, flow]) => flow)];
    const scopes = new Map(
      holders
        .flatMap((holder) => entries(child(holder, "scopes")))
        .map(([scope, { value }]) => [scope, typeof value === "string" ? value : ""]),
    );
    const [kind, options] = kindOf(node, notes);
    const { header = "Authorization", query, cookie } = options;
    const place = JSON.stringify((query ?? cookie) ? { query, cookie } : String(header).toLowerCase());
    const isStandIn = notes.all().some((note) => note.kind === "contract");
    const code: Code = (output) =>
      call(kind, name, {
        description: text(node, "description"),
        ...options,
        scopes: ifAny(Object.fromEntries(scopes)),
      })(output);
    return {
      scopes,
      notes,
      place,
      kind,
      isStandIn,
      constant: { name: this.#constants.take(name, "Scheme"), role: "scheme", code },
    };
  }
}

function withScopes(scheme: Scheme, wanted: Node): Code {
  const scopes = items(wanted).map(({ value }) => String(value));
  for (const scope of scopes) if (!scheme.scopes.has(scope)) scheme.scopes.set(scope, "");
  return (output) => {
    const listed = scopes.map((scope) => output.value(scope)).join(", ");
    return output.reference(scheme.constant) + (listed && `.scopes(${listed})`);
  };
}

/** The DSL's function for a scheme, and its options. An unsupported scheme still leaves its methods protected. */
function kindOf(node: Node, notes: Notes): [string, Record<string, unknown>] {
  const { type, name, in: place, bearerFormat } = fields(node);
  const own = child(node, "x-goats-scheme");
  const scheme = text(node, "scheme")?.toLowerCase();
  if (
    type === "apiKey" &&
    typeof name === "string" &&
    (place === "query" || ((place === "header" || place === "cookie") && isHeaderName(name)))
  ) {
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
  notes.add(
    "contract",
    node,
    "This scheme is undefined, or of a kind that goats lacks. Its authenticator gets the Authorization header as a key.",
  );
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
