import pino, { type Logger } from 'pino';

/** Only an error's identity is logged: drivers attach queries, URLs and connection settings to theirs. */
function describeError(error: unknown, depth = 0): unknown {
  if (!(error instanceof Error)) return String(error);
  const { name, message, stack, cause, code } = error as NodeJS.ErrnoException;
  return { type: name, code, message, stack, cause: cause && depth < 3 ? describeError(cause, depth + 1) : undefined };
}

const root = pino(
  {
    level: process.env.NODE_ENV === 'test' ? 'silent' : 'info',
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { err: describeError },
  },
  process.stderr,
);
const loggers = new Map<string, Logger>();

/** Returns a named logger, which writes JSON lines to standard error. Pass an error as `{ err }`. */
export function logger(name: string): Logger {
  const known = loggers.get(name) ?? root.child({ name });
  loggers.set(name, known);
  return known;
}

export function setLogLevel(level: string): void {
  for (const each of [root, ...loggers.values()]) each.level = level;
}
