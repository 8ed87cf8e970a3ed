import type { Command } from 'commander';

/** What each file in `commands/` exports as `register`. It loads heavy code inside its action, so `--help` is quick. */
export type RegisterCommand = (program: Command) => void;

/** Ends a command with one line on standard error: code 1 if the work failed, 2 if asked wrongly, 130 if interrupted. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 | 130 = 1,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
