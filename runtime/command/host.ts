import type { ApiCommand } from "./description.js";
import type { StandardInput } from "./input/standard-input.js";
import type { CliOptions } from "./options.js";
import type { Channel } from "./output/channel.js";

/** What one run of the CLI has around it. */
export interface Host {
  readonly api: ApiCommand;
  readonly name: string;
  readonly env: NonNullable<CliOptions["env"]>;
  readonly client: NonNullable<CliOptions["client"]>;
  readonly stdin: StandardInput;
  readonly stdout: Channel;
  readonly stderr: Channel;
  /** Ctrl-C was pressed, the output's reader left, or the run is over. */
  readonly signal: AbortSignal;
  /** Texts that no message may show. */
  readonly secrets: Set<string>;
}
