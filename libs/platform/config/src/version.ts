import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Finds package.json by searching upwards, because the compiled file lies deeper than its source. */
function manifestAbove(folder: string): string {
  const file = join(folder, 'package.json');
  return existsSync(file) || dirname(folder) === folder ? file : manifestAbove(dirname(folder));
}

export const VERSION = (JSON.parse(readFileSync(manifestAbove(__dirname), 'utf8')) as { version: string }).version;
