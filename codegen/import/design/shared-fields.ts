import { pointerKeys, type Node } from "../../document/node.js";
import type { Constants } from "../names.js";
import { spelling, type Constant } from "../print/output.js";
import { fieldCode } from "../print/zod.js";
import type { Field } from "../schema/type.js";

/** The parameters and headers among a document's components. Each is written once in the design too. */
export class SharedFields {
  readonly #known = new Map<string, Constant>();
  readonly #constants: Constants;

  constructor(constants: Constants) {
    this.#constants = constants;
  }

  /** The field that was read from `node`, with a constant if the node is a component. */
  share(field: Field, node: Node): Field {
    const [top, section, key, deeper] = pointerKeys(node.place.slice(node.place.indexOf("#")));
    const suffix = section === "parameters" ? "Param" : section === "headers" ? "Header" : undefined;
    if (top !== "components" || !suffix || key === undefined || deeper !== undefined) return field;
    const code = fieldCode(field);
    // A header's type may depend on the name under which it is used.
    const identity = `${node.place} ${spelling(code)}`;
    const stem = key.replace(/^x-|[-_ ]?(param(eter)?|header)$/gi, "");
    const constant = this.#known.get(identity) ?? {
      name: this.#constants.take(`${stem} ${suffix}`, "Field"),
      role: "field",
      code,
    };
    this.#known.set(identity, constant);
    return { ...field, constant };
  }
}
