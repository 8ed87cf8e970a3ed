import type { RegisterCommand } from '../command';
import type { ServeOptions } from '../serve/flags';

export const register: RegisterCommand = (program) => {
  program
    .command('serve')
    .description('run Breakwater: every service in this process, unless --only names some')
    .option('--host <address>', 'address to listen on (default: 127.0.0.1)')
    .option('--port <number>', 'port to listen on; 0 picks a free one (default: 8080)')
    .option('--data-dir <folder>', 'where the database, keys and media are kept (default: .breakwater)')
    .option('--config <file>', 'YAML or JSON with channels to create or replace at start')
    .option('--only <services>', 'comma-separated services to run; needs KAFKA_BROKERS')
    .option('--demo', 'add a simulated channel with its own encoder, audience and demand')
    .option('--demand <kind>', "how the demo's ad server answers: field (realistic) or plain (default: field)")
    .addHelpText('after', '\nExample:\n  breakwater serve --port 9000 --config channels.yaml')
    .action(async (options: ServeOptions) => {
      const { serve } = await import('../serve/serve.js');
      await serve(options);
    });
};
