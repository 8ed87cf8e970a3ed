import { join, sep } from 'node:path';

/** Tests run this file as source, and benchmarks from `dist/`. */
const depth = __dirname.endsWith(`${sep}dist${sep}test${sep}support`) ? '../../..' : '../..';

export const projectPath = (...parts: string[]): string => join(__dirname, depth, ...parts);

export const CLI = projectPath('dist/apps/cli/src/main.js');

/** The environment without the settings of any real installation that the developer may have. */
export function cleanEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(BREAKWATER|KAFKA|DATABASE|OTEL)_/.test(name)),
  );
}
