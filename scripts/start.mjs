import { createRequire } from 'node:module';
import { installAndBuild } from './prepare.mjs';

installAndBuild();
// The command runs in this process, so that signals reach it with nothing in between.
process.argv.splice(2, 0, 'serve', '--demo');
createRequire(import.meta.url)('../dist/apps/cli/src/main.js');
