import { isList, open, present, type Shape } from "./shape.js";
import type { Values } from "./values.js";

/** An object's required lists, each empty. Formats that repeat a name for each item send nothing for such a list. */
export function emptyLists(shape: Shape): Values {
  const opened = present(shape);
  const fields = Object.entries(
    typeof opened === "object" && "fields" in opened ? (opened.fields as Record<string, Shape>) : {},
  );
  const lists = fields.filter(([, field]) => isList(field) && !("optional" in (open(field) as object)));
  return Object.fromEntries(lists.map(([name]) => [name, []]));
}
