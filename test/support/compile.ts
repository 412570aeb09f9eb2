import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { freshFolder, root } from "./build.js";

export const typescript6 = join(root, "node_modules/typescript/bin/tsc");
export const typescript7 = join(root, "node_modules/typescript-7/bin/tsc");

/** The compiler that `goats init` installs. It costs ten times as much, so it is for code that users write. */
export const usersCompiler = process.env.TSC ?? typescript6;

export interface CompileOptions {
  /** How the project resolves modules. Default: `nodenext`. */
  readonly module?: "nodenext" | "bundler" | "commonjs";
  /** Default: `["es2023"]`, so no DOM. */
  readonly lib?: readonly string[];
  /** Default: `["node"]`. */
  readonly types?: readonly string[];
  /** The path of another compiler's `bin/tsc`. Default: the variable `TSC`, or else TypeScript 7. */
  readonly compiler?: string;
  /** Any other option of `tsconfig.json`. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
}

const strictest = {
  target: "es2022",
  strict: true,
  allowUnreachableCode: false,
  allowUnusedLabels: false,
  declaration: true,
  erasableSyntaxOnly: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noFallthroughCasesInSwitch: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noPropertyAccessFromIndexSignature: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  noEmit: true,
};

const modules = {
  nodenext: { module: "nodenext" },
  bundler: { module: "esnext", moduleResolution: "bundler" },
  // `verbatimModuleSyntax` forbids `import` in a file that becomes CommonJS.
  commonjs: { module: "commonjs", moduleResolution: "bundler", verbatimModuleSyntax: false },
};

/** Type-checks folders and files against the built package, with the strictest flags, and gives the errors. */
export async function compile(paths: string | readonly string[], options: CompileOptions = {}): Promise<string[]> {
  const { module = "nodenext", lib = ["es2023"], types = ["node"] } = options;
  const config = join(await freshFolder("compile-"), "tsconfig.json");
  const compilerOptions = { ...strictest, ...modules[module], lib, types, rootDir: root, ...options.compilerOptions };
  const include = [paths].flat().map((path) => resolve(root, path));
  await writeFile(config, JSON.stringify({ compilerOptions, include }));

  const compiler = options.compiler ?? process.env.TSC ?? typescript7;
  return new Promise((done, fail) => {
    // Each thread of the native compiler would work out the same types again.
    const threads = compiler === typescript7 ? ["--singleThreaded"] : [];
    const command = [compiler, "-p", config, "--pretty", "false", ...threads];
    execFile(process.execPath, command, { cwd: root, maxBuffer: 2 ** 26 }, (error, output, errorOutput) => {
      const errors = output
        .split(/\n(?=\S)/)
        .map((text) => text.trim())
        .filter(Boolean);
      if (error && errors.length === 0) fail(new Error(`tsc did not run: ${errorOutput || error.message}`));
      else done(errors);
    });
  });
}
