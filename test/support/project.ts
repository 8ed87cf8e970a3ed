import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';

/** Tests run this file as source, and benchmarks from `dist/`. */
const depth = __dirname.endsWith(`${sep}dist${sep}test${sep}support`) ? '../../..' : '../..';

export const projectPath = (...parts: string[]): string => join(__dirname, depth, ...parts);

export const CLI = projectPath('dist/apps/cli/src/main.js');

/** Reads the admin key that the product made at its first start in `dataDir`. */
export const adminKeyIn = (dataDir: string): string =>
  (JSON.parse(readFileSync(join(dataDir, 'secrets.json'), 'utf8')) as { adminKey: string }).adminKey;

/** Returns the environment without the settings of any real installation that the developer may have. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(BREAKWATER|KAFKA|DATABASE|OTEL)_/.test(name)),
  );
}

/** Returns the variable that makes a Node process load `file` before its own code. */
export const preloading = (file: string): NodeJS.ProcessEnv => ({
  NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(file)}`,
});
