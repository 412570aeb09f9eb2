import { runCli } from "../gen/cli.js";

process.exitCode = await runCli(process.argv.slice(2));
