import type { Command } from 'commander';

/** What each file in `commands/` exports as `register`. It loads heavy code inside its action, so `--help` is quick. */
export type RegisterCommand = (program: Command) => void;

/** Ends a command with one line on standard error: code 1 when the work failed, 2 when it was asked for wrongly. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 = 1,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
