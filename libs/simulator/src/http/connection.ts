import { connect, isIP, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';

/** `head` and `body` hold one character for each byte. If there was no answer, `status` is 0 and `body` says why. */
export interface Answer {
  status: number;
  head: string;
  body: string;
}

export interface Endpoint {
  host: string;
  port: number;
  secure?: boolean;
}

const SILENCE_LIMIT_MS = 60_000;
const MAX_ANSWER_BYTES = 4 * 2 ** 20;
/** All connections share this buffer, which is safe because each read is copied out at once. */
const READ_BUFFER = Buffer.allocUnsafe(64 * 1024);

export const noAnswer = (why: string): Answer => ({ status: 0, head: '', body: why });

/** Builds the text of an HTTP/1.1 request, for `Connection.send`. */
export function httpRequest(method: string, path: string, headers: Record<string, string> = {}, body = ''): string {
  let head = `${method} ${path} HTTP/1.1\r\nhost: ${headers.host ?? '127.0.0.1'}\r\n`;
  for (const name in headers) if (name !== 'host') head += `${name}: ${headers[name]}\r\n`;
  return body ? `${head}content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}` : `${head}\r\n`;
}

/** Decodes a chunked body (RFC 9112 §7.1). Returns undefined until the last chunk has arrived. */
function joinChunks(text: string): string | undefined {
  let body = '';
  for (let at = 0; text.endsWith('\r\n\r\n') && at < text.length;) {
    const start = text.indexOf('\r\n', at) + 2;
    const size = parseInt(text.slice(at, start), 16);
    if (!(size >= 0)) return undefined;
    if (size === 0) return body;
    body += text.slice(start, start + size);
    at = start + size + 2;
  }
  return undefined;
}

/** Parses the text received so far. Returns undefined until the whole answer has arrived. */
function parseAnswer(text: string): Answer | undefined {
  const headEnd = text.indexOf('\r\n\r\n');
  if (headEnd < 0) return undefined;
  const [head, rest] = [text.slice(0, headEnd), text.slice(headEnd + 4)];
  const length = /^content-length: *(\d+)/im.exec(head)?.[1];
  const body = length === undefined && /^transfer-encoding: *chunked/im.test(head) ? joinChunks(rest) : rest;
  if (body === undefined || body.length < Number(length ?? 0)) return undefined;
  const status = Number(head.slice(9, 12));
  return head.startsWith('HTTP/1.') && status >= 100 ? { status, head, body } : noAnswer('the answer is not HTTP');
}

/** Sends one request at a time on a bare socket. An HTTP library would use more CPU than the server under test. */
export class Connection {
  broken = false;
  private readonly socket: Socket;
  private received = '';
  private settle?: (answer: Answer) => void;

  constructor({ host, port, secure }: Endpoint, onClose?: () => void) {
    const callback = (length: number): true => this.receive(READ_BUFFER.toString('latin1', 0, length));
    const options = { host, port, noDelay: true, onread: { buffer: READ_BUFFER, callback } };
    this.socket = (secure ? connectSecurely({ ...options, servername: isIP(host) ? '' : host }) : connect(options))
      .setTimeout(SILENCE_LIMIT_MS, () => this.close('timed out'))
      .on('error', (error: NodeJS.ErrnoException) => this.close(error.code ?? error.message))
      .on('end', () => this.close())
      .on('close', () => onClose?.());
  }

  /** Sends a request that `httpRequest` built. It never rejects. */
  send(request: string): Promise<Answer> {
    this.socket.write(request);
    return new Promise((resolve) => (this.settle = resolve));
  }

  close(why = 'the connection closed'): void {
    this.broken = true;
    this.socket.destroy();
    this.settle?.(noAnswer(why));
  }

  private receive(text: string): true {
    this.received += text;
    const answer = parseAnswer(this.received);
    if (answer) {
      this.received = '';
      this.settle?.(answer);
      this.settle = undefined;
      if (answer.status === 0 || /^connection: *close/im.test(answer.head)) this.close();
    } else if (this.received.length > MAX_ANSWER_BYTES) {
      this.close('the answer is too large');
    }
    return true;
  }
}
