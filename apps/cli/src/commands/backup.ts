import type { BackupOptions } from '../backup/backup';
import type { RegisterCommand } from '../command';

const load = () => import('../backup/backup.js');

export const register: RegisterCommand = (program) => {
  const command = (usage: string, description: string, example: string) =>
    program
      .command(usage)
      .description(description)
      .option('--data-dir <folder>', 'the data folder (default: BREAKWATER_DATA_DIR, or .breakwater)')
      .addHelpText('after', `\nWith DATABASE_URL set, that database is used.\n\nExample:\n  breakwater ${example}`);

  command(
    'backup <file>',
    'save the database and keys in a file, even while Breakwater runs',
    'backup saturday.backup',
  ).action(async (file: string, options: BackupOptions) => (await load()).backUp(file, options));
  command(
    'restore <file>',
    'load a backup into an empty data folder or database',
    'restore saturday.backup --data-dir restored',
  ).action(async (file: string, options: BackupOptions) => (await load()).restore(file, options));
};
