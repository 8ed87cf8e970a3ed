/** An empty variable is an unset one. */
export const readVariable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** The flag beats the variable. */
export const resolveDataDir = ({ dataDir }: { dataDir?: string }): string =>
  dataDir ?? readVariable('BREAKWATER_DATA_DIR') ?? '.breakwater';
