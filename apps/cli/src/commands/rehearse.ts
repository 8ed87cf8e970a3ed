import type { RegisterCommand } from '../command';

const AFTER = `
Examples:
  breakwater rehearse --viewers 20000 --notice 30s --capacity 1000
  breakwater rehearse --url https://ads.example --key "$KEY" \\
    --demand-listen 0.0.0.0:9100 --demand-url http://generator.example:9100

Exit code: 0 if it passed, 1 if it did not or could not be played, 2 for a wrong flag, 130 if interrupted.`;

export const register: RegisterCommand = (program) => {
  program
    .command('rehearse')
    .description('play a simulated ad break against Breakwater, with notice and without, and report on both')
    .optionsGroup('The break and its audience:')
    .option('--viewers <count>', 'the audience when the break is announced', '5000')
    .option('--notice <duration>', 'how long before the break it is announced', '20s')
    .option('--rush <duration>', 'every viewer asks for a pod within this time', '2s')
    .option('--break <duration>', 'the length of the break', '30s')
    .option('--patience <duration>', 'how long a viewer waits for a pod before it counts as late', '5s')
    .option('--joining <percent>', 'the share of the audience that joins between the announcement and the break', '2%')
    .option('--leaving <percent>', 'the share of the audience that leaves between the announcement and the break', '2%')
    .option('--connections <count>', 'how many connections to open before the rush; more are opened as needed', '1000')
    .option('--beacons', 'play each pod in real time, and check that its impressions are counted')
    .option('--no-compare', 'leave out the run without notice')
    .optionsGroup('The simulated demand:')
    .option(
      '--demand <kind>',
      'field: realistic answers, which vary in size and speed; plain: always the same three small ads',
      'field',
    )
    .option('--capacity <count>', 'requests per second that each partner can handle', '400')
    .option('--latency <duration>', 'how long a partner takes to answer', '50ms')
    .option('--failures <percent>', 'the share of requests that a partner answers with an error', '0%')
    .option('--bidders <count>', 'OpenRTB bidders beside the ad server', '0')
    .option('--uncapped', 'do not tell Breakwater the capacity as maxQps')
    .optionsGroup('The Breakwater under test:')
    .option('--url <url>', 'a running Breakwater (default: start a temporary one)')
    .option('--key <key>', 'its admin key (default: BREAKWATER_ADMIN_KEY, or the one in the data folder)')
    .option('--network <network>', "where to make the rehearsal's channels (default: a network of its own)")
    .option('--demand-listen <host:port>', 'where the simulated demand listens (default: a free port on 127.0.0.1)')
    .option('--demand-url <url>', 'how Breakwater reaches the simulated demand (default: where it listens)')
    .optionsGroup('The report:')
    .option('--out <path>', 'write PATH.json and PATH.html', 'rehearsal')
    .option(
      '--min-full <percent>',
      'the share of viewers who must get a pod as full as their demand allowed, for the run with notice to pass',
      '99.9%',
    )
    .addHelpText('after', AFTER)
    .action(async (flags: unknown) => {
      const { rehearse } = await import('../rehearse/rehearse.js');
      process.exitCode = await rehearse(flags);
    });
};
