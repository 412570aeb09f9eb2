// What a generated CLI imports.
import { carriedBy, type CommandBase } from "../command/description.js";
import type { CliOptions } from "../command/options.js";
import * as run from "../command/run.js";
import { methodsOf, type ServiceDescriptor } from "../wire/describe.js";
import type { Feature } from "./shared.js";

export type { CliOptions };

interface MethodHelp {
  /** The command, where it is not spelled as the method is. */
  readonly name?: string;
  readonly summary?: string;
  readonly description?: string;
  readonly deprecated?: boolean | string;
  /** Notes on the payload's fields, or the key of the service's `types` that has them. */
  readonly fields?: object | string;
  /** In place of `fields`, a note on a payload that is no object. */
  readonly payload?: object;
  readonly example?: unknown;
  readonly exampleMessage?: unknown;
  readonly writes?: object;
}

/** What the CLI says of a service and its methods, beyond their descriptors. */
interface ServiceHelp {
  /** The command, where it is not spelled as the service is. */
  readonly name?: string;
  readonly description?: string;
  readonly methods: Readonly<Record<string, MethodHelp>>;
  readonly types?: object;
}

export type ServiceCommand = Feature;

export interface ApiCommand extends CommandBase {
  readonly services: readonly ServiceCommand[];
  readonly mcp?: Feature;
}

export function serviceCommand(service: ServiceDescriptor, { methods, ...help }: ServiceHelp): ServiceCommand {
  const commands = methodsOf(service)
    .filter(({ method }) => Object.hasOwn(methods, method))
    .map((descriptor) => {
      const { fields, ...rest } = methods[descriptor.method] as MethodHelp;
      return { name: descriptor.method, ...carriedBy(descriptor), payload: fields && { fields }, ...rest };
    });
  return { name: service.name, ...help, methods: commands };
}

export const runCommand = run.runCommand as (
  api: ApiCommand,
  argv: readonly string[],
  options?: CliOptions<object>,
) => Promise<number>;
