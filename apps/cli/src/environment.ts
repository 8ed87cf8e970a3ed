/** Reads an environment variable. An empty one counts as unset. */
export const readVariable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** Returns the data folder: from `--data-dir`, or else from its variable, or else the default. */
export const resolveDataDir = ({ dataDir }: { dataDir?: string }): string =>
  dataDir ?? readVariable('BREAKWATER_DATA_DIR') ?? '.breakwater';
