// npm's `prepare`: builds after an install, before `npm pack`, and for an install from git.
import { existsSync } from 'node:fs';
import { installAndBuild, run } from './prepare.mjs';

if (process.env.npm_command !== 'ci') {
  installAndBuild();
  run(process.execPath, ['scripts/declarations.mjs']);
} else if (existsSync('node_modules/@swc/core')) {
  // The Nest CLI and editors need the Prisma client and the console's bundle, which only this build makes.
  run(process.execPath, ['scripts/build.mjs']);
}
