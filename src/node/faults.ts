import { getSystemErrorMap } from "node:util";
import { InputError } from "../base/errors.js";

/** Any error as one that names the file, and words a system call's fault without its codes. */
export function cannot(action: string, file: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${action} ${file}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`, { file });
}
