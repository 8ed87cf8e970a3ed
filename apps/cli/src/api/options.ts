import type { Command } from 'commander';
import { CommandError } from '../command';
import { readVariable, resolveDataDir } from '../environment';
import { ApiClient } from './client';

export interface ApiOptions {
  url?: string;
  key?: string;
  dataDir?: string;
}

/** Adds the flags of a command that talks to a running Breakwater. */
export function withApiOptions(command: Command): Command {
  return command
    .option('--url <url>', 'where Breakwater runs (default: BREAKWATER_PUBLIC_URL, or http://127.0.0.1:8080)')
    .option('--key <key>', 'an API key (default: BREAKWATER_ADMIN_KEY, or the admin key in the data folder)')
    .option('--data-dir <folder>', 'where to look for the admin key (default: BREAKWATER_DATA_DIR, or .breakwater)');
}

function resolveUrl(options: ApiOptions): string {
  const local = `http://127.0.0.1:${readVariable('BREAKWATER_PORT') ?? 8080}`;
  const text = options.url?.trim() ?? readVariable('BREAKWATER_PUBLIC_URL') ?? local;
  if (/^https?:\/\/[^?#@]+$/i.test(text) && URL.canParse(text)) return text.replace(/\/+$/, '');
  const source = options.url === undefined ? 'BREAKWATER_PUBLIC_URL' : '--url';
  if (text === local) throw new CommandError('BREAKWATER_PORT must be a whole number from 0 to 65535', 2);
  throw new CommandError(`${source} must be an http or https URL with no query or credentials`, 2);
}

async function resolveKey(options: ApiOptions): Promise<string> {
  const given = options.key?.trim() ?? readVariable('BREAKWATER_ADMIN_KEY');
  if (given !== undefined) return given;
  const dataDir = resolveDataDir(options);
  const { readSecrets, SettingsError } = await import('#platform/config');
  try {
    const secrets = readSecrets(dataDir);
    if (secrets) return secrets.adminKey;
  } catch (error) {
    throw error instanceof SettingsError ? new CommandError(error.message) : error;
  }
  throw new CommandError(`there is no admin key in ${dataDir}; give --key or set BREAKWATER_ADMIN_KEY`, 2);
}

/** Returns a client for the URL and key that the flags, the environment or the data folder give. */
export async function connect(options: ApiOptions): Promise<ApiClient> {
  const [url, key] = [resolveUrl(options), await resolveKey(options)];
  if (!/^[!-~]+$/.test(key))
    throw new CommandError(
      `${options.key === undefined ? 'the key' : '--key'} must be printable ASCII with no blanks`,
      2,
    );
  return new ApiClient(url, key);
}
