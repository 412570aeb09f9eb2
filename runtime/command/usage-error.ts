/** A mistake in the command or in its input. Each problem is one line. */
export class UsageError extends Error {
  constructor(...problems: readonly string[]) {
    super(problems.join("\n"));
  }
}

const reasons: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
};

export function fileError(action: "read" | "write", path: string, error: unknown): UsageError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new UsageError(`cannot ${action} ${path}: ${reasons[code] ?? message}`);
}
