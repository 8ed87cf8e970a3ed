import type { RegisterCommand } from '../command';
import type { InspectFlags } from '../vast/inspect';

const HELP = `
Examples:
  breakwater vast inspect 'https://ads.example/vast?cb=[CACHEBUSTING]'
  breakwater vast inspect --follow --json response.xml

Only VAST is requested: trackers, error URLs and media files never are. Wrappers may lead to a private address only
if BREAKWATER_ALLOW_HOSTS lists it.

Exits with 0 when there is an ad or an unfollowed wrapper, with 1 when there is none, and with 2 on wrong usage.`;

export const register: RegisterCommand = (program) => {
  program
    .command('vast')
    .description('examine VAST ad tags')
    .addHelpText('after', '\nExample:\n  breakwater vast inspect tag.xml')
    .command('inspect')
    .description("show a tag's wrapper chain, timing, ads and faults")
    .argument('<FILE|URL>', 'an http or https ad tag, a file, or - for standard input')
    .option('--follow', "request a file's wrappers; those of a URL are always followed")
    .option('--timeout <seconds>', 'the deadline for the whole chain', '5')
    .option('--json', 'print the result as JSON')
    .addHelpText('after', HELP)
    .action(async (target: string, flags: InspectFlags) => {
      const { inspect } = await import('../vast/inspect.js');
      await inspect(target, flags);
    });
};
