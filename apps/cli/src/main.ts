#!/usr/bin/env -S node --max-semi-space-size=128 --v8-pool-size=1
import { Command, CommanderError } from 'commander';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandError, type RegisterCommand } from './command';

const MANIFEST = join(__dirname, '../../../../package.json');
const EXAMPLES = `
Examples:
  breakwater serve --demo
  breakwater scte35 decode --help`;

async function main(): Promise<void> {
  const program = new Command('breakwater')
    .description('Self-hosted ad decisioning for live video')
    .version((JSON.parse(readFileSync(MANIFEST, 'utf8')) as { version: string }).version)
    .addHelpText('after', EXAMPLES)
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();
  const folder = join(__dirname, 'commands');
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.js'))) {
    const { register } = (await import(join(folder, file))) as { register: RegisterCommand };
    register(program);
  }
  await program.parseAsync();
}

// A reader such as `head` may close the pipe before we have finished.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

main().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  console.error(error instanceof CommandError ? `breakwater: ${error.message}` : error);
  process.exit(error instanceof CommandError ? error.exitCode : 1);
});
