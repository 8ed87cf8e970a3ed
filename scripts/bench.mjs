import { installAndBuild, run } from './prepare.mjs';

installAndBuild();
run(process.execPath, ['dist/bench/main.js', ...process.argv.slice(2)]);
