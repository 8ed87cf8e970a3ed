export interface RequestOptions {
  /** Text and bytes are sent as they are, and anything else as JSON. */
  body?: unknown;
  /** The default is the admin key. `null` sends no key. */
  key?: string | null;
  headers?: Record<string, string>;
}

export interface Answer<Json> {
  status: number;
  headers: Headers;
  text: string;
  /** Set when the answer is JSON. */
  json: Json;
}

/** Calls the public API as any client would. */
export class ApiClient {
  constructor(
    readonly url: string,
    readonly adminKey: string,
  ) {}

  /** `path` may be a whole URL that the product handed out. Redirects are not followed. */
  async request<Json = unknown>(method: string, path: string, options: RequestOptions = {}): Promise<Answer<Json>> {
    const { body, key = this.adminKey } = options;
    const target = new URL(path, this.url);
    if (target.hostname !== '127.0.0.1') throw new Error(`Tests call only loopback, not ${target.hostname}`);
    const raw = body === undefined || typeof body === 'string' || ArrayBuffer.isView(body);
    const response = await fetch(target, {
      method,
      redirect: 'manual',
      body: raw ? (body as string | undefined) : JSON.stringify(body),
      headers: {
        ...(key && { authorization: `Bearer ${key}` }),
        ...(!raw && { 'content-type': 'application/json' }),
        ...options.headers,
      },
    });
    const { status, headers } = response;
    const text = await response.text();
    const isJson = text !== '' && headers.get('content-type')?.includes('json');
    return { status, headers, text, json: (isJson ? JSON.parse(text) : undefined) as Json };
  }

  /** Sends a request that must succeed, and returns its JSON. Throws with the answer's text if it fails. */
  async ok<Json = unknown>(method: string, path: string, body?: unknown): Promise<Json> {
    const { status, text, json } = await this.request<Json>(method, path, { body });
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${text}`);
    return json;
  }
}
