import { convert, ShapeError } from "../wire/convert.js";
import type { ErrorDesign } from "./designed-error.js";

/** An error's data as a caller would read it. Data that does not fit is reported when the error is sent. */
export function withDefaults(data: unknown, { body, meta }: ErrorDesign): unknown {
  const shape = body ?? meta;
  if (!shape || data === undefined) return data;
  try {
    return convert(convert(data, shape, "write"), shape, "read");
  } catch (error) {
    if (error instanceof ShapeError) return data;
    throw error;
  }
}
