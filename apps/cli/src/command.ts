import type { Command } from 'commander';

/**
 * Each file in `commands/` exports one of these as `register`. A command imports heavy code inside its action, so that
 * `--help` is quick.
 */
export type RegisterCommand = (program: Command) => void;

/**
 * Ends a command with one line on standard error. The exit code is 1 if the work failed, 2 for wrong usage, and 130 if
 * it was interrupted.
 */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 | 130 = 1,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Returns the flag that sets a field, such as `--asset-key` for `assetKey`. */
export const toFlagName = (field: string): string => `--${field.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
