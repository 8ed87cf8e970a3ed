import { type ApiClient, RefusedError, rethrowAsFlagError } from '../api/client';
import { resolveNetworkPath } from '../api/network';
import { type ApiOptions, connect, withApiOptions } from '../api/options';
import { CommandError, type RegisterCommand } from '../command';

interface Options extends ApiOptions {
  network?: string;
  channel?: string;
  from?: string;
  to?: string;
  json?: boolean;
}

interface Difference extends Record<'time' | 'channel' | 'break' | 'source' | 'creative' | 'metric', string> {
  reported: number;
  recounted: number;
}

interface Recount {
  events: number;
  differences: Difference[];
}

const HELP = `
An event belongs to the day, in UTC, on which its session began. Nothing is changed.
The exit code is 0 when the reports agree, 1 when they differ or the recount failed, and 2 for wrong arguments.

Example:
  breakwater recount --network demo --from 2030-05-18 --to 2030-05-18`;

async function fetchRecount(api: ApiClient, { network, channel, from, to }: Options): Promise<Recount> {
  const path = `${await resolveNetworkPath(api, network)}/reports/recount`;
  const query = new URLSearchParams({ ...(channel && { channel }), ...(from && { from }), ...(to && { to }) });
  const result: Recount = { events: 0, differences: [] };
  for (;;) {
    const page = await api.call<Recount & { nextPageToken?: string }>('GET', `${path}?${query.toString()}`);
    result.events += page.events;
    result.differences.push(...page.differences);
    if (!page.nextPageToken) return result;
    query.set('pageToken', page.nextPageToken);
  }
}

function describe(difference: Difference): string {
  const { time, channel, source, creative, metric, reported, recounted } = difference;
  // A partner chose the creative's id, so its control characters are kept off the terminal.
  const where = [time, channel, difference.break, source, creative.replace(/\p{C}/gu, '?')].filter(Boolean);
  return `${where.join('  ')}  ${metric}: reported ${reported}, recounted ${recounted}`;
}

async function recount(options: Options): Promise<void> {
  const result = await fetchRecount(await connect(options), options)
    .catch(rethrowAsFlagError('network', 'channel', 'from', 'to'))
    .catch((error: unknown) => {
      throw error instanceof RefusedError && error.httpStatus === 400 ? new CommandError(error.message, 2) : error;
    });
  const { events, differences } = result;
  if (options.json) console.log(JSON.stringify(result));
  else if (differences.length > 0) console.log(differences.map(describe).join('\n'));
  else console.log(events > 0 ? `Recounted ${events} events: the reports agree.` : 'There are no events to recount.');
  if (differences.length === 0) return;
  throw new CommandError(`${differences.length} difference${differences.length > 1 ? 's' : ''} in ${events} events`);
}

export const register: RegisterCommand = (program) => {
  withApiOptions(program.command('recount').description('count the raw events again, and show where reports differ'))
    .option('--network <code>', 'the network; needed unless the key has access to exactly one')
    .option('--channel <assetKey>', 'only this channel')
    .option('--from <date>', 'the first day (default: the oldest that still has raw events)')
    .option('--to <date>', 'the last day (default: today)')
    .option('--json', 'print JSON')
    .addHelpText('after', HELP)
    .action(recount);
};
