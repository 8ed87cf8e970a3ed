// Set-up that `npm start`, `npm test` and `npm run bench` share. It runs before any dependency is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a command in the project's folder and ends this process if it fails. */
export function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', env: { ...process.env, ...env } });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function dependenciesAreCurrent() {
  const packagesIn = (file) => JSON.parse(readFileSync(join(root, file), 'utf8')).packages;
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  // A linked folder belongs to another checkout, and installing would empty it.
  if (lstatSync(join(root, 'node_modules')).isSymbolicLink()) return true;
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

export function installAndBuild() {
  if (!dependenciesAreCurrent()) {
    console.error('Installing dependencies...');
    // When npm runs this script, its own flags reach this call too.
    run('npm', [
      'ci',
      '--include=dev',
      '--prefer-offline',
      '--global=false',
      '--dry-run=false',
      '--no-audit',
      '--no-fund',
      '--loglevel=error',
    ]);
  }
  run(process.execPath, ['scripts/build.mjs']);
}
