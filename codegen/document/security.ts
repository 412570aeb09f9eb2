// Security requirements that ask for something simpler than they seem to.
import { child, entries, fields, isObject, items, text, type JsonObject, type Node } from "./node.js";
import { httpMethods } from "./structure.js";

type Follow = (node: Node) => Node;

export function normaliseSecurity(root: Node, pathItems: readonly Node[], follow: Follow): void {
  const schemes = new Map(
    entries(child(root, "components", "securitySchemes")).map(([name, node]) => [name, follow(node)]),
  );
  const operations = pathItems.flatMap((pathItem) =>
    httpMethods
      .map((method) => [pathItem, child(pathItem, method)] as const)
      .filter(([, { value }]) => isObject(value)),
  );
  joinFlows(
    [root, ...operations.map(([, operation]) => operation)].flatMap((holder) => items(child(holder, "security"))),
    schemes,
  );
  for (const [pathItem, operation] of operations) {
    const parameters = [pathItem, operation].flatMap((holder) => items(child(holder, "parameters")).map(follow));
    const ways = items(child(fields(operation).security === undefined ? root : operation, "security")).map(fields);
    const isRequired = (name: string): boolean => {
      const { in: place, name: key } = fields(schemes.get(name) ?? root);
      const parameter = parameters.findLast((node) => text(node, "in") === place && text(node, "name") === key);
      return place === "query" && parameter !== undefined && fields(parameter).required === true;
    };
    // A key that is also a required parameter is sent with every way to authenticate.
    const always = Object.fromEntries(
      ways
        .flatMap(Object.keys)
        .filter(isRequired)
        .map((name) => [name, []]),
    );
    if (ways.every((way) => Object.keys(always).every((name) => Object.hasOwn(way, name)))) continue;
    const completed = new Map(ways.map((way) => ({ ...always, ...way })).map((way) => [JSON.stringify(way), way]));
    (operation.value as JsonObject).security = [...completed.values()];
  }
}

/**
 * Swagger 2 gives a scheme one flow, so documents that began there require a scheme for each flow, all at once. A request
 * holds one token, so schemes that are only ever required together are one.
 */
function joinFlows(requirements: readonly Node[], schemes: ReadonlyMap<string, Node>): void {
  const usesOf = (name: string): Node[] => requirements.filter((each) => Object.hasOwn(fields(each), name));
  const firsts = new Map<string, [string, JsonObject]>();
  for (const [name, scheme] of schemes) {
    const { type, flows } = fields(scheme);
    const uses = type === "oauth2" ? usesOf(name) : [];
    if (uses.length === 0 || !isObject(flows)) continue;
    const key = uses.map(({ place }) => place).join();
    const [first, firstFlows] = firsts.get(key) ?? [name, flows];
    firsts.set(key, [first, firstFlows]);
    if (first === name || Object.keys(flows).some((flow) => flow in firstFlows)) continue;
    Object.assign(firstFlows, flows);
    for (const requirement of uses) {
      const scopes = [first, name].flatMap((each) => items(child(requirement, each)).map(({ value }) => value));
      (requirement.value as JsonObject)[first] = [...new Set(scopes)];
      Reflect.deleteProperty(requirement.value as JsonObject, name);
    }
  }
}
