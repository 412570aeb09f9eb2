import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { freshFolder, root } from "./build.js";

export interface CompileOptions {
  /** How the project resolves modules. Default: `nodenext`. */
  readonly module?: "nodenext" | "bundler" | "commonjs";
  /** Default: `["es2023"]`, so no DOM. */
  readonly lib?: readonly string[];
  /** Default: `["node"]`. */
  readonly types?: readonly string[];
  /** The path of another compiler's `bin/tsc`. Default: the variable `TSC`, or else the project's own. */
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

  const compiler = options.compiler ?? process.env.TSC ?? join(root, "node_modules/typescript/bin/tsc");
  return new Promise((done, fail) => {
    const command = [compiler, "-p", config, "--pretty", "false"];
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
