interface EmitConfig {
  /** A command-line client. */
  readonly cli?: boolean | undefined;
  /** `createQueries`, which makes options for TanStack Query. */
  readonly query?: boolean | undefined;
  /** A Standard Schema for each named type and payload. */
  readonly schemas?: boolean | undefined;
}

interface SharedSdkConfig {
  /** Default: the design's version. */
  readonly version?: string | undefined;
  /** Whose methods it holds. Default: `["public"]`. */
  readonly audiences?: readonly string[] | undefined;
}

interface TypeScriptSdkConfig extends SharedSdkConfig {
  readonly language: "typescript";
  /** The package's name, such as `@acme/cellar`. */
  readonly name: string;
  /** The package's folder. Default: `sdk/typescript`. */
  readonly out?: string | undefined;
  /** Optional parts, which are all off by default. */
  readonly emit?: EmitConfig | undefined;
  /** More fields of its package.json, such as `repository`. An object or a list joins the generated one. */
  readonly packageJson?: Readonly<Record<string, unknown>> | undefined;
}

interface PythonSdkConfig extends SharedSdkConfig {
  readonly language: "python";
  /** The distribution's name. `acme-cellar` is imported as `acme_cellar`. */
  readonly name: string;
  /** The package's folder. Default: `sdk/python`. */
  readonly out?: string | undefined;
  /** More fields of `[project]` in its pyproject.toml, such as `urls`. An object or a list joins the generated one. */
  readonly pyproject?: Readonly<Record<string, unknown>> | undefined;
}

/** A package for the API's callers. */
type SdkConfig = TypeScriptSdkConfig | PythonSdkConfig;

/** The default export of `goats.config.ts`. Paths start from that file, and a command's flag wins over its key. */
export interface Config {
  /** The design's file or folder. Default: `design.ts` or `design/index.ts`. */
  readonly design?: string | undefined;
  /** The folder of the generated code. Default: `gen`. */
  readonly out?: string | undefined;
  /** What relative imports end in. Default: `js`. */
  readonly importExtension?: "js" | "ts" | "none" | undefined;
  /** The path or package name of each plugin, in the order in which they run. */
  readonly plugins?: readonly string[] | undefined;
  /** `3.0` and `3.2` add `openapi-3.0.json` and so on. `openapi.json`, in 3.1, is always written. */
  readonly openapi?: readonly ("3.0" | "3.1" | "3.2")[] | undefined;
  /** Optional parts of the generated code. `cli` is on by default. */
  readonly emit?: EmitConfig | undefined;
  readonly sdks?: readonly SdkConfig[] | undefined;
}

/** Gives a config its type. The command that reads the file checks it. */
export function defineConfig(config: Config): Config {
  return config;
}
