import { InvalidArgumentError, Option } from 'commander';
import { readFile } from 'node:fs/promises';
import { CommandError, type RegisterCommand } from '../command';

interface TokenOptions {
  keyFile?: string;
  network?: string;
  customAssetKey?: string;
  event?: string;
  podId?: number;
  adBreakId?: string;
  pd?: number;
  custParams?: string;
  scte35?: string;
  viewer?: string;
  exp?: number;
  ttl: number;
  raw?: boolean;
}

const KEY_VARIABLE = 'BREAKWATER_HMAC_KEY';
const MAX_KEY_BYTES = 4096;

const HELP = `
The key is the channel's hmacKey. It is read from --key-file or ${KEY_VARIABLE}, never from an
argument, which other users of the machine could see. With --pod-id or --ad-break-id, the token is for serving
that pod. With neither, it is for opening a session or registering a stream.

Examples:
  breakwater token --key-file hmac.key --event final --viewer account-17
  breakwater token --key-file hmac.key --network 6062 --custom-asset-key cup-final --pod-id 5 --pd 30000`;

function positiveInteger(text: string): number {
  if (/^\s*[1-9]\d{0,14}\s*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number above 0.');
}

async function readKeyFile(file: string): Promise<string> {
  const { decodeText } = await import('#basics/text');
  try {
    const bytes = await readFile(file);
    if (bytes.length > MAX_KEY_BYTES) throw new Error(`it is longer than ${MAX_KEY_BYTES} bytes`);
    return decodeText(bytes);
  } catch (cause) {
    throw new CommandError(`cannot read the key in ${file}: ${(cause as Error).message}`, 1, { cause });
  }
}

async function printToken(options: TokenOptions): Promise<void> {
  if (!options.event && !(options.network && options.customAssetKey)) {
    throw new CommandError('name the channel with --network and --custom-asset-key, or with --event', 2);
  }
  const key = (options.keyFile ? await readKeyFile(options.keyFile) : process.env[KEY_VARIABLE])?.trim();
  if (!key) throw new CommandError(`there is no key: give --key-file or set ${KEY_VARIABLE}`, 2);
  const { HlsError, signAuthToken } = await import('#formats/hls');
  try {
    const token = signAuthToken(key, {
      ad_break_id: options.adBreakId,
      cust_params: options.custParams,
      custom_asset_key: options.customAssetKey,
      event: options.event,
      exp: options.exp ?? Math.floor(Date.now() / 1000) + options.ttl,
      network_code: options.network,
      pd: options.pd,
      pod_id: options.podId,
      scte35: options.scte35,
      viewer: options.viewer,
    });
    console.log(options.raw ? token : encodeURIComponent(token));
  } catch (error) {
    throw error instanceof HlsError ? new CommandError(error.message, 2) : error;
  }
}

export const register: RegisterCommand = (program) => {
  program
    .command('token')
    .description('sign an auth-token for opening a session or for pod serving')
    .option('--key-file <file>', 'a file that holds the key')
    .option('--network <code>', 'the network code')
    .option('--custom-asset-key <key>', "the channel's custom asset key")
    .addOption(
      new Option('--event <assetKey>', "the channel's asset key, instead of --custom-asset-key").conflicts(
        'customAssetKey',
      ),
    )
    .option('--pod-id <number>', 'the pod, by number', positiveInteger)
    .addOption(new Option('--ad-break-id <id>', 'the pod, by ad break id').conflicts('podId'))
    .option('--pd <ms>', "the pod's duration", positiveInteger)
    .option('--cust-params <text>', 'targeting values for the pod')
    .option('--scte35 <base64>', "the break's cue")
    .option('--viewer <id>', 'the one viewer whose session it opens, where sessionTokenScope is viewer')
    .option('--ttl <seconds>', 'how long the token lasts', positiveInteger, 3600)
    .addOption(
      new Option('--exp <seconds>', 'its expiry as Unix time, instead of --ttl')
        .argParser(positiveInteger)
        .conflicts('ttl'),
    )
    .option('--raw', 'print it without URL-encoding')
    .addHelpText('after', HELP)
    .action(printToken);
};
