import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Pool } from 'undici';
import { sampleVast } from '../sample-vast';

export const BIDDER_IDS = ['a', 'b', 'c'];

type Role = { role: 'bidders'; port: number } | { role: 'fan-out'; biddersUrl: string };
type Handler = (body: string, request: IncomingMessage, response: ServerResponse) => unknown;

export interface Party {
  url: string;
  pid: number;
  stop(): Promise<void>;
}

/** Starts the simulated bidders, or the bare fan-out that is the baseline, as a process on loopback. */
export async function startParty(role: Role): Promise<Party> {
  const child = fork(__filename, { execArgv: [] });
  child.send(role);
  const [port] = (await Promise.race([once(child, 'message'), once(child, 'exit').then(() => [])])) as [number?];
  if (!port) throw new Error(`The ${role.role} process could not start`);
  return {
    url: `http://127.0.0.1:${port}`,
    pid: child.pid ?? 0,
    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}

const sendJson = (response: ServerResponse, text: string): unknown =>
  response.writeHead(200, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) }).end(text);

/** `/bid/a` bids on the first imp, `/bid/a?lurl` asks for a loss notice too, and `/count` says how many bids were made. */
function bidders(): Handler {
  let bids = 0;
  return (body, { url = '', headers }, response) => {
    const [, seat, lurl] = /^\/bid\/(\w)(\?lurl)?$/.exec(url) ?? [];
    if (!seat) return url === '/count' ? sendJson(response, String(bids)) : response.writeHead(204).end();
    const { id, imp } = JSON.parse(body) as { id: string; imp: [{ id: string }] };
    const notice = (kind: string): string => `http://${headers.host}/${kind}?bid=${bids}&price=\${AUCTION_PRICE}`;
    const bid = {
      id: String(++bids),
      impid: imp[0].id,
      price: 10 + (bids % 97) / 10,
      adm: sampleVast(`${id}-${bids}`),
      nurl: notice('win'),
      burl: notice('bill'),
      lurl: lurl && notice('loss'),
      crid: `creative-${seat}`,
      adomain: [`${seat}.example`],
      cat: ['IAB18'],
      dur: 30,
      mtype: 2,
    };
    return sendJson(response, JSON.stringify({ id, cur: 'USD', seatbid: [{ seat, bid: [bid] }] }));
  };
}

/**
 * Runs the simplest possible auction: it parses the request, asks each bidder, and returns the highest bid unchecked.
 */
function fanOut(biddersUrl: string): Handler {
  type Answer = { seatbid: [{ bid: [{ price: number }] }] };
  const pool = new Pool(biddersUrl);
  return async (text, _request, response) => {
    const request = JSON.parse(text) as unknown;
    const ask = async (id: string): Promise<Answer> => {
      const { body } = await pool.request({ method: 'POST', path: `/bid/${id}`, body: JSON.stringify(request) });
      return (await body.json()) as Answer;
    };
    const answers = await Promise.all(BIDDER_IDS.map(ask));
    sendJson(
      response,
      JSON.stringify(answers.sort((a, b) => b.seatbid[0].bid[0].price - a.seatbid[0].bid[0].price)[0]),
    );
  };
}

function serve(role: Role): void {
  const handle = role.role === 'bidders' ? bidders() : fanOut(role.biddersUrl);
  const server = createServer({ keepAliveTimeout: 120_000 }, (request, response) => {
    let body = '';
    request.setEncoding('utf8');
    request.on('data', (text: string) => (body += text)).on('end', () => handle(body, request, response));
  });
  server.listen({ port: role.role === 'bidders' ? role.port : 0, host: '127.0.0.1' }, () => {
    process.send?.((server.address() as AddressInfo).port);
  });
}

if (require.main === module) {
  process.once('message', serve);
  process.once('disconnect', () => process.exit());
}
