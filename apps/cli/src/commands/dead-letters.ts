import type { Command } from 'commander';
import type { ApiClient } from '../api/client';
import { type ApiOptions, connect, withApiOptions } from '../api/options';
import { CommandError, type RegisterCommand } from '../command';
import { oneLine } from '../terminal';

interface Options extends ApiOptions {
  topic?: string;
  all?: boolean;
  json?: boolean;
}

interface DeadLetter {
  id: string;
  topic: string;
  group: string;
  reason: string;
  failTime: string;
}

const PATH = '/v1/deadLetters';
const EXAMPLES = `
Examples:
  breakwater dead-letters list
  breakwater dead-letters replay --all --topic cue.detected
  breakwater dead-letters discard 0123456789abcdef0123456789abcdef`;

async function find(api: ApiClient, { topic }: Options): Promise<DeadLetter[]> {
  const all = await api.list<DeadLetter>(PATH, 'deadLetters');
  return all.filter((letter) => topic === undefined || letter.topic === topic.trim().toLowerCase());
}

async function list(options: Options): Promise<void> {
  const deadLetters = await find(await connect(options), options);
  if (options.json) return console.log(JSON.stringify({ deadLetters }));
  if (deadLetters.length === 0) console.error('There are no dead letters.');
  for (const { id, failTime, topic, group, reason } of deadLetters) {
    console.log([id, failTime, topic, group, oneLine(reason)].join('  '));
  }
}

/** Returns the action of `replay` or `discard`, which makes one API call for each chosen dead letter. */
const actOnEach = (done: string, method: string, suffix: string) => async (named: string[], options: Options) => {
  if (named.length > 0 === Boolean(options.all)) throw new CommandError('give either some ids or --all', 2);
  if (options.topic && !options.all) throw new CommandError('--topic goes with --all', 2);
  const api = await connect(options);
  const ids = options.all ? (await find(api, options)).map(({ id }) => id).reverse() : named;
  if (ids.length === 0) console.error('There are no dead letters.');
  for (const [index, id] of ids.entries()) {
    await api.call(method, `${PATH}/${encodeURIComponent(id)}${suffix}`);
    console.error(`${done} ${id} (${index + 1} of ${ids.length}).`);
  }
};

export const register: RegisterCommand = (program) => {
  const parent = program
    .command('dead-letters')
    .description('list, replay or discard the events that could not be handled')
    .addHelpText('afterAll', EXAMPLES);
  const subcommand = (usage: string, description: string): Command =>
    withApiOptions(parent.command(usage).description(description)).option('--topic <name>', 'only those of one topic');

  subcommand('list', 'list them, newest first').option('--json', 'print JSON, with the records').action(list);
  subcommand('replay [ids...]', 'retry them in the handler that failed; any that fail again are listed again')
    .option('--all', 'replay all of them, oldest first')
    .action(actOnEach('Replayed', 'POST', '/replay'));
  subcommand('discard [ids...]', 'delete them permanently')
    .option('--all', 'discard all of them')
    .action(actOnEach('Discarded', 'DELETE', ''));
};
