// npm's `prepare`: builds what the package holds, before `npm pack` and for an install from git.
import { installAndBuild, run } from './prepare.mjs';

// `npm ci` is how this checkout gets its dependencies, and whatever asked for them builds only what it needs.
if (process.env.npm_command !== 'ci') {
  installAndBuild();
  run(process.execPath, ['scripts/declarations.mjs']);
}
