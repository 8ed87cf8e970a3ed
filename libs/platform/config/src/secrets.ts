import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { type Settings, SettingsError } from './settings';

const secretsSchema = z.object({ adminKey: z.string().min(1), signingKey: z.string().min(1) });
type Secrets = z.output<typeof secretsSchema>;

const fileIn = (dataDir: string): string => join(dataDir, 'secrets.json');

/** Reads the keys kept in a data folder. Returns undefined if it has none. */
export function readSecrets(dataDir: string): Secrets | undefined {
  const file = fileIn(dataDir);
  if (!existsSync(file)) return undefined;
  try {
    return secretsSchema.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    // The parser's own message would quote the file.
    throw new SettingsError(`${file} cannot be read as keys; restore it, or delete it to have new keys made`);
  }
}

function makeSecrets(dataDir: string): Secrets {
  const secrets = {
    adminKey: `bw_${randomBytes(24).toString('base64url')}`,
    signingKey: randomBytes(32).toString('base64url'),
  };
  writeSecrets(dataDir, secrets);
  return secrets;
}

export function writeSecrets(dataDir: string, secrets: Secrets): void {
  const file = fileIn(dataDir);
  try {
    mkdirSync(dataDir, { recursive: true });
    writeFileSync(`${file}.new`, `${JSON.stringify(secrets, null, 2)}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  } catch (cause) {
    throw new SettingsError(`cannot write ${file} (${(cause as NodeJS.ErrnoException).code})`, { cause });
  }
}

/**
 * Returns the keys from the environment. Any that is unset comes from the data folder, where the first start makes it.
 */
export function resolveSecrets({ adminKey, signingKey, dataDir }: Settings): Secrets {
  if (adminKey && signingKey) return { adminKey, signingKey };
  const kept = readSecrets(dataDir) ?? makeSecrets(dataDir);
  return { adminKey: adminKey ?? kept.adminKey, signingKey: signingKey ?? kept.signingKey };
}
