/** An expected failure. The user sees its message, with no stack trace, and the process ends with its code. */
export class CliError extends Error {
  /** 1: the command failed. 2: it was used wrongly. */
  readonly exitCode: number;

  constructor(message: string, exitCode = 1) {
    super(message);
    this.exitCode = exitCode;
  }
}

/** The code of a failed system call, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && "syscall" in error && "code" in error ? String(error.code) : undefined;
}

const fileInTheWay = "A file stands where a folder must be: move it, or name another folder.";
const notAllowed = "Check the permissions, or choose another place.";
const systemAdvice: Readonly<Record<string, string>> = {
  ENOTDIR: fileInTheWay,
  EEXIST: fileInTheWay,
  EISDIR: "A folder stands where a file must be: move it, or name a file.",
  EACCES: notAllowed,
  EPERM: notAllowed,
  EROFS: notAllowed,
  ENOSPC: "Free some space, and run this again.",
};

/** Tells the user of a failure, and gives the exit code for it. */
export function reportFailure(error: unknown): number {
  if (error instanceof CliError || (error instanceof Error && systemCode(error))) {
    const advice = systemAdvice[systemCode(error) ?? ""];
    console.error(`goats: ${error.message}${advice ? `\n${advice}` : ""}`);
    return error instanceof CliError ? error.exitCode : 1;
  }
  console.error("goats: this is a bug in goats. Please report it, with the design that causes it.\n", error);
  return 70;
}
