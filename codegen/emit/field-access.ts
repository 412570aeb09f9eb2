import { stringLiteral } from "../print/literals.js";

/**
 * Code that reads a field of a `Values`. It uses brackets, which `noPropertyAccessFromIndexSignature` asks for, and
 * the runtime's `own` for a name that every object inherits.
 */
export function fieldAccess(object: string, name: string, own: () => string): string {
  const key = stringLiteral(name);
  return name in Object.prototype ? `${own()}(${object}, ${key})` : `${object}[${key}]`;
}
