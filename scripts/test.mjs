import { installAndBuild, run } from './prepare.mjs';

installAndBuild();
run(process.execPath, ['node_modules/jest/bin/jest.js', ...process.argv.slice(2)]);
