// How Python spells the design's names. No spelling starts with `_`, so private names are free.
import { kebabCase } from "../../../runtime/spelling.js";
import { remembered } from "../../model/remembered.js";

const words = (text: string): string[] => text.split(/\s+/);

const keywords = words(
  `False None True and as assert async await break class continue def del elif else except finally for from global if
   import in is lambda nonlocal not or pass raise return try while with yield`,
);

/** What a name may not be, in each kind of place. */
const reserved = {
  // Those of pydantic's BaseModel, and a method's own parameters.
  field: words(
    `construct copy dict from_orm json mro parse_file parse_obj parse_raw register schema schema_json update_forward_refs
     validate model_computed_fields model_config model_construct model_copy model_dump model_dump_json model_extra
     model_fields model_fields_set model_json_schema model_parametrized_name model_post_init model_rebuild model_validate
     model_validate_json model_validate_strings self request_options extra_body`,
  ),
  method: ["with_raw_response"],
  service: ["with_raw_response", "base_url", "close"],
  scheme: words(
    `self super options base_url params variables http_client default_headers codecs timeout max_retries media_type
     idle_timeout max_error_bytes max_result_bytes max_message_bytes max_empty_pages`,
  ),
};

export type NameKind = keyof typeof reserved;

/** Python reads identifiers in this normal form. */
const identifierText = (name: string): string => name.normalize("NFKC").replace(/\P{XID_Continue}/gu, "_");

export const snakeCase = remembered((name) => {
  const snake = identifierText(kebabCase(name.normalize("NFKC"))).replace(/^_+/, "") || "unnamed";
  return /^\p{XID_Start}/u.test(snake) ? snake : `n_${snake}`;
});

export function pythonName(name: string, kind: NameKind): string {
  const snake = snakeCase(name);
  return keywords.includes(snake) || reserved[kind].includes(snake) ? `${snake}_` : snake;
}

/** It starts with a capital, so no field or method can hide it. */
export function className(name: string): string {
  const text = identifierText(name);
  if (keywords.includes(text)) return `${text}_`;
  return /^\p{Lu}/u.test(text) ? text : `Type${text}`;
}

/** The name by which a distribution is imported: `acme_cellar`. */
export function packageName(distribution: string): string {
  const name = distribution.toLowerCase().replace(/[-_.]+/g, "_");
  return keywords.includes(name) ? `${name}_` : name;
}
