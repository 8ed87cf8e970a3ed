import { readFileSync } from 'node:fs';
import { Agent, createServer, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { type Listening, listenOnLoopback } from './loopback';
import { projectPath } from './project';

/**
 * Reads the routing table of the real gateway, so that the cluster tests exercise it. The result maps a path to a
 * service.
 */
export function gatewayRoutes(): (path: string) => string {
  const config = readFileSync(projectPath('deploy/nginx.conf'), 'utf8');
  const table = /map \$uri \$service \{([^]*?)\n {2}\}/.exec(config)?.[1] ?? '';
  const rules = [...table.matchAll(/^\s*~(\S+) (\w+);$/gm)].map(([, pattern = '', service = '']) => ({
    pattern: new RegExp(pattern),
    service,
  }));
  const fallback = /default (\w+);/.exec(table)?.[1] ?? '';
  return (path) => rules.find(({ pattern }) => pattern.test(path))?.service ?? fallback;
}

/** Starts a stand-in for nginx, which listens on one port and sends each request to the next replica of its service. */
export function startGateway(portsOf: (service: string) => number[]): Promise<Listening> {
  const serviceFor = gatewayRoutes();
  const agent = new Agent({ keepAlive: true });
  let turn = 0;

  const forward = (incoming: IncomingMessage, outgoing: ServerResponse): void => {
    const { method, url: path = '/', headers } = incoming;
    const ports = portsOf(serviceFor(path.split('?')[0] ?? ''));
    const port = ports[turn++ % ports.length];
    if (port === undefined) return void outgoing.writeHead(502).end();
    const upstream = request({ host: '127.0.0.1', port, method, path, headers, agent }, (answer) => {
      outgoing.writeHead(answer.statusCode ?? 502, answer.headers);
      if (!answer.headers['content-length']) outgoing.flushHeaders();
      answer.on('error', () => outgoing.destroy()).pipe(outgoing);
    });
    upstream.on('error', () => (outgoing.headersSent ? outgoing.destroy() : outgoing.writeHead(502).end()));
    outgoing.on('close', () => outgoing.writableFinished || upstream.destroy());
    incoming.pipe(upstream);
  };
  return listenOnLoopback(createServer({ keepAliveTimeout: 120_000 }, forward).on('close', () => agent.destroy()));
}
