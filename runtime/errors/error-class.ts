import { ServiceError, type ServiceErrorOptions } from "./service-error.js";

type Defaults = Pick<ServiceErrorOptions, "status" | "temporary" | "timeout" | "fault" | "headers"> & {
  readonly message?: string;
};

/**
 * Makes a class for an error that has no place in the design.
 *
 * @example class QuotaError extends errorClass("quota_exceeded", { status: 429, temporary: true }) {}
 */
export function errorClass<const Name extends string, Meta = unknown>(
  name: Name,
  defaults: Defaults = {},
): new (message?: string, options?: ServiceErrorOptions<Meta>) => ServiceError<Name, Meta> {
  return class extends ServiceError<Name, Meta> {
    constructor(message = defaults.message, options: ServiceErrorOptions<Meta> = {}) {
      super(name, message, { ...defaults, ...options, headers: { ...defaults.headers, ...options.headers } });
    }
  };
}
