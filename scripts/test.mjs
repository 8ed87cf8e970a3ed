import { installAndBuild, run } from './prepare.mjs';

installAndBuild();
run(process.execPath, ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', ...process.argv.slice(2)], {
  // Prisma loads its query compiler with a dynamic import, which Jest allows only under the flag above.
  NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --disable-warning=ExperimentalWarning`,
});
