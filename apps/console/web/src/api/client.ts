import { correctClock } from './clock';
import { credentials, signOut } from './credentials';

const TIMEOUT_MS = 15_000;

export interface Violation {
  field: string;
  description: string;
}

interface ErrorEnvelope {
  error?: { message?: string; details?: { fieldViolations?: Violation[] }[] };
}

/** A failed call to the API. `violations` names the fields that the server refused. */
export class RequestError extends Error {
  constructor(
    message: string,
    readonly status?: number,
    readonly violations: Violation[] = [],
  ) {
    super(message);
  }

  /** Builds an error for a field that the console itself finds wrong, to be shown like the server's. */
  static at(field: string, description: string): RequestError {
    return new RequestError(`${field}: ${description}`, 400, [{ field, description }]);
  }
}

export const isNotFound = (error: unknown): boolean => error instanceof RequestError && error.status === 404;

export async function readError(response: Response): Promise<RequestError> {
  const { error } = (await response.json().catch(() => ({}))) as ErrorEnvelope;
  const violations = error?.details?.flatMap(({ fieldViolations }) => fieldViolations ?? []);
  return new RequestError(error?.message ?? `Breakwater answered ${response.status}`, response.status, violations);
}

/**
 * Sends a request with the key, and signs out on a 401. `path` is relative to the page, so the key goes nowhere else.
 */
export async function send(path: string, init: RequestInit & { headers?: Record<string, string> }): Promise<Response> {
  const { key } = credentials.get();
  const sentMs = Date.now();
  const headers = { ...init.headers, authorization: `Bearer ${key}` };
  const response = await fetch(`./${path}`, { ...init, headers, cache: 'no-store' }).catch(() => {
    throw new RequestError('Breakwater did not answer');
  });
  correctClock(response.headers.get('date'), sentMs);
  if (response.ok) return response;
  if (response.status === 401 && key === credentials.get().key) signOut('That key is unknown, or has been revoked.');
  throw await readError(response);
}

export async function call<Answer = unknown>(method: string, path: string, body?: unknown): Promise<Answer> {
  const response = await send(path, {
    method,
    signal: AbortSignal.timeout(TIMEOUT_MS),
    ...(body !== undefined && { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } }),
  });
  return (await response.json()) as Answer;
}

export const withPageToken = (path: string, token?: string): string =>
  token ? `${path}${path.includes('?') ? '&' : '?'}pageToken=${encodeURIComponent(token)}` : path;

export type Paged<Field extends string, Item> = Record<Field, Item[]> & { nextPageToken?: string };

/** Fetches every page of a list, and returns all of its items. */
export async function getAll<Item, Field extends string = string>(path: string, field: Field): Promise<Item[]> {
  let items: Item[] = [];
  let token: string | undefined;
  do {
    const page = await call<Paged<Field, Item>>('GET', withPageToken(path, token));
    items = items.concat(page[field]);
    token = page.nextPageToken;
  } while (token);
  return items;
}
