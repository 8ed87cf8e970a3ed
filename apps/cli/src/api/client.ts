import { CommandError, toFlagName } from '../command';

const TIMEOUT_MS = 30_000;

interface Violation {
  field: string;
  description: string;
}

interface ErrorBody {
  error?: { message?: string; details?: { fieldViolations?: Violation[] }[] };
}

/** The server understood a request and refused it. */
export class RefusedError extends CommandError {
  constructor(
    message: string,
    readonly httpStatus: number,
    readonly violations: readonly Violation[] = [],
  ) {
    super(message);
  }
}

/**
 * Returns a `catch` handler. If the server refused any of these fields, it throws a usage error that names their flags.
 * It rethrows any other error.
 */
export const rethrowAsFlagError =
  (...fields: string[]) =>
  (error: unknown): never => {
    const faults = error instanceof RefusedError ? error.violations.filter(({ field }) => fields.includes(field)) : [];
    if (faults.length === 0) throw error;

    throw new CommandError(
      faults.map(({ field, description }) => `${toFlagName(field)}: ${description}`).join('; '),
      2,
    );
  };

function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Calls a running Breakwater's HTTP API. Every failure is a `CommandError` that names its cause. */
export class ApiClient {
  constructor(
    /** The base URL, with no trailing slash. */
    readonly url: string,
    readonly key: string,
  ) {}

  async call<Answer>(method: string, path: string, body?: unknown): Promise<Answer> {
    const { status, text } = await this.send(method, path, body);
    const json = tryParseJson(text);
    if (status < 300 && json !== undefined) return json as Answer;
    const { message, details } = (json as ErrorBody | null | undefined)?.error ?? {};
    throw message
      ? new RefusedError(
          message,
          status,
          details?.flatMap(({ fieldViolations = [] }) => fieldViolations),
        )
      : new CommandError(`${this.url} answered ${status}, and not as Breakwater does`);
  }

  /** Reads every page of a list, and returns the items, which each page has in `field`. */
  async list<Item>(path: string, field: string): Promise<Item[]> {
    const items: Item[] = [];
    let pageToken = '';
    do {
      const query = `${path.includes('?') ? '&' : '?'}pageToken=${pageToken}`;
      const page = await this.call<Record<string, Item[]> & { nextPageToken?: string }>('GET', path + query);
      items.push(...(page[field] ?? []));
      pageToken = page.nextPageToken ?? '';
    } while (pageToken);
    return items;
  }

  private async send(method: string, path: string, body: unknown): Promise<{ status: number; text: string }> {
    try {
      const response = await fetch(this.url + path, {
        method,
        headers: {
          authorization: `Bearer ${this.key}`,
          ...(body !== undefined && { 'content-type': 'application/json' }),
        },
        body: body === undefined ? undefined : JSON.stringify(body),
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      const { name, cause } = error as Error & { cause?: NodeJS.ErrnoException };
      throw new CommandError(`cannot reach ${this.url} (${cause?.code ?? name}); is Breakwater running there?`);
    }
  }
}
