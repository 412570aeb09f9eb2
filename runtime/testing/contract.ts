import type { BasicCredential } from "../client/credentials.js";

/** Which server `testContract` calls, and what it sends. Most are flags of `goats test` too. */
export interface ContractOptions {
  /** Where the server is. With `fetch` it may be left out. */
  readonly url?: string | undefined;
  /** Sends each request. `server.fetch` calls a server with no socket. */
  readonly fetch?: ((request: Request) => Response | Promise<Response>) | undefined;
  /** Also send requests other than GET and HEAD. */
  readonly writes?: boolean | undefined;
  /** By the scheme's name. */
  readonly credentials?: Readonly<Record<string, string | BasicCredential | undefined>> | undefined;
  /** Values, as JSON has them, for the payload fields of these names. They are never varied. */
  readonly params?: Readonly<Record<string, unknown>> | undefined;
  /** Patterns such as `storage`, `storage.show` or `GET /bottles/*`. */
  readonly only?: readonly string[] | undefined;
  readonly skip?: readonly string[] | undefined;
  /** Random requests for each route, after its examples and bounds. The default is 20. */
  readonly runs?: number | undefined;
  /** The default is 1. */
  readonly seed?: number | undefined;
  /** The most requests in a second. The default is 20, and 5,000 on loopback or with `fetch`. */
  readonly rate?: number | undefined;
  /** Milliseconds for one request. The default is 10,000. */
  readonly timeout?: number | undefined;
  /** Milliseconds for the whole run. The default is 600,000. */
  readonly maxTime?: number | undefined;
}

export interface ContractFinding {
  /** Such as `server-error` or `invalid-accepted`. */
  readonly check: string;
  readonly expected: string;
  readonly received: string;
  /** A command that repeats the request. Shell variables stand for credentials. */
  readonly curl: string;
}

export interface ContractRoute {
  /** `storage.show` */
  readonly method: string;
  /** `GET /bottles/{id}` */
  readonly route: string;
  readonly requests: number;
  readonly successes: number;
  readonly findings: readonly ContractFinding[];
  /** Why it was not called. */
  readonly skipped?: string;
  /** Why it never succeeded, and what could not be checked. */
  readonly notes: readonly string[];
}

/** What `testContract` found, route by route. */
export interface ContractReport {
  readonly seed: number;
  readonly routes: readonly ContractRoute[];
  /** Why the run ended early. */
  readonly stopped?: string;
}

interface Tester {
  readonly assertContract: typeof testContract;
}

/**
 * Does what `goats test` does, for a design or the path of an OpenAPI document. Rejects with an error that holds the
 * report, as its message and as `report`, if there is a finding or the run ends early. It needs Node.
 */
export async function testContract(contract: object | string, options: ContractOptions): Promise<ContractReport> {
  // In a variable, so that a bundle of `testContext` does not take in the generator.
  const tester = "../../cli/contract/assert.js";
  const { assertContract } = (await import(/* @vite-ignore */ /* webpackIgnore: true */ tester)) as Tester;
  return assertContract(contract, options);
}
