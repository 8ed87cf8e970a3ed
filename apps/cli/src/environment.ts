/** An empty variable is an unset one. */
export const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

/** The flag beats the variable. */
export const dataDirOf = ({ dataDir }: { dataDir?: string }): string =>
  dataDir ?? variable('BREAKWATER_DATA_DIR') ?? '.breakwater';
