/**
 * Makes `instanceof` hold for the errors of every copy of a class: those of two versions, or of an SDK's two builds.
 * `key` names the class among all packages. With `isBase`, that holds for the class that extends this one.
 */
export function acrossCopies<Class extends { readonly prototype: object }>(
  target: Class,
  key: string,
  isBase?: boolean,
): Class {
  const brand = Symbol.for(key);
  Object.defineProperty(target.prototype, brand, {});
  return Object.defineProperty(target, Symbol.hasInstance, {
    value(this: Class, value: unknown) {
      if ((isBase ? Object.getPrototypeOf(this) : this) === target) return brand in Object(value);
      return Object[Symbol.hasInstance].call(this, value);
    },
  });
}
