import { Controller, Get, Header, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Config } from '#platform/config';
import { Caller, LoadShedder, type Principal, Route } from '#platform/http';
import { gauge, Health, onScrape, registry, scrape } from '#platform/telemetry';

const readyGauge = gauge('ready', 'Whether each check of /readyz passes: 1 or 0.', ['check']);

const aliveSchema = z.object({ status: z.literal('ok'), services: z.array(z.string()) });
const readySchema = z.object({
  ready: z.boolean(),
  checks: z.record(z.string(), z.string()),
  overloaded: z
    .boolean()
    .describe('Whether new sessions and just-in-time decisions are being refused. The process stays ready meanwhile.'),
});

/** Serves the liveness check, the readiness check and the metrics of this process. */
@Controller()
export class ProcessStatusController {
  constructor(
    private readonly config: Config,
    private readonly health: Health,
    private readonly shedder: LoadShedder,
  ) {
    onScrape(readyGauge, async () => {
      const { checks } = await health.report();
      for (const [check, verdict] of Object.entries(checks)) readyGauge.set({ check }, Number(verdict === 'ok'));
    });
  }

  @Get('healthz')
  @Route({ access: 'public', summary: 'Check that the process is alive', response: aliveSchema })
  alive(): z.output<typeof aliveSchema> {
    return { status: 'ok', services: this.config.services };
  }

  @Get('readyz')
  @Route({
    access: 'public',
    summary: 'Check that the process can do its work',
    description: 'The status is 503, with the same body, while the database or an event consumer does not work.',
    response: readySchema,
    alsoAnswers: [[503, readySchema]],
  })
  async ready(@Res({ passthrough: true }) reply: FastifyReply): Promise<z.output<typeof readySchema>> {
    const report = await this.health.report();
    if (!report.ready) reply.code(503);
    // An overloaded replica stays ready, because removing it would only move its load to the others.
    return { ...report, overloaded: this.shedder.isShedding };
  }

  @Get('metrics')
  @Header('content-type', registry.contentType)
  @Route({
    access: 'reader',
    summary: "Read this process's metrics, in Prometheus's format",
    description: "A network's key gets no series that names another network's partners.",
    response: 'text/plain',
  })
  metrics(@Caller() { network }: Principal): Promise<string> {
    return scrape(network);
  }
}
