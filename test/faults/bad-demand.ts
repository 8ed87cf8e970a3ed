import type { ServerResponse } from 'node:http';
import { startPartner } from '../support/loopback';
import type { ScenarioRun } from './scenario-run';

const DRIP_EVERY_MS = 50;
const DEPTH = 20_000;
const MEBIBYTE = Buffer.alloc(2 ** 20, ' ');

type Misbehaviour = (response: ServerResponse, format: 'xml' | 'json') => void;

const MISBEHAVIOURS: Record<string, Misbehaviour> = {
  hangs: () => undefined,
  drips(response) {
    const timer = setInterval(() => response.write(' '), DRIP_EVERY_MS);
    response.on('close', () => clearInterval(timer));
  },
  /** Sends a body that has no stated length and never ends. */
  huge(response) {
    response.on('drain', () => response.write(MEBIBYTE)).write(MEBIBYTE);
  },
  nested(response, format) {
    const xml = `<VAST version="4.2">${'<Ad>'.repeat(DEPTH)}${'</Ad>'.repeat(DEPTH)}</VAST>`;
    response.end(format === 'xml' ? xml : `{"ext":${'['.repeat(DEPTH)}${']'.repeat(DEPTH)}}`);
  },
};

/** Starts an ad server and a bidder for each way of answering badly, and returns them as sources for a channel. */
export async function badSources({ cleanUps }: ScenarioRun): Promise<{ adServers: object[]; bidders: object[] }> {
  const partner = await startPartner();
  cleanUps.push(() => partner.close());
  const buildSources = (format: 'xml' | 'json'): object[] =>
    Object.entries(MISBEHAVIOURS).map(([name, misbehave]) => {
      const id = `${name}-${format}`;
      partner.on(`/${id}`, (_call, response) => {
        misbehave(response, format);
        return response;
      });
      return { id, url: `${partner.url}/${id}` };
    });
  return { adServers: buildSources('xml'), bidders: buildSources('json') };
}
