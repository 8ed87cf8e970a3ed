import { installAndBuild, run } from './prepare.mjs';

installAndBuild();
run(process.execPath, ['dist/test/faults/main.js', ...process.argv.slice(2)]);
