import { Controller, Param, Post, Req, UseFilters } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { MAX_SESSION_MS } from '#domain/sessions';
import { Config } from '#platform/config';
import { ApiError, parseInput, parseJson, readBodyText, Route } from '#platform/http';
import { parseViewerParams, queryParamsSchema } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { DaiErrorFilter } from './dai-error.filter';
import { type DaiStream, daiStreamSchema } from './dai-streams.schemas';
import { SESSION_BODY_LIMIT } from './sessions.schemas';
import { SessionsService } from './sessions.service';

const POLLING_SECONDS = 10;
const BODY_SPEC = {
  accepts: ['application/x-www-form-urlencoded', 'application/json'],
  describedBody: z.record(z.string(), z.unknown()),
  bodyLimit: SESSION_BODY_LIMIT,
};

/**
 * Reads the fields of the query and the body together. Senders label JSON and forms wrongly, so the body's text decides
 * which it is.
 */
function parseFields(request: FastifyRequest): { token?: string; targeting: Record<string, unknown> } {
  const text = readBodyText(request).trim();
  const body = /^[{[]/.test(text) ? parseJson(text) : Object.fromEntries(new URLSearchParams(text));
  if (/%00|\0/.test(text)) throw ApiError.invalid([{ field: 'body', description: 'holds a NUL character' }]);
  const { 'auth-token': token, ...targeting } = {
    ...parseInput(queryParamsSchema, request.query, 'query'),
    ...parseInput(z.record(z.string(), z.unknown()), body),
  };
  return { token: typeof token === 'string' ? token : undefined, targeting };
}

/** The routes of Google DAI's pod serving API that register and update a stream. A stream is a session. */
@Controller('ssai/pods/api/v1')
@UseFilters(DaiErrorFilter)
export class DaiStreamsController {
  constructor(
    private readonly config: Config,
    private readonly channels: ChannelReader,
    private readonly sessions: SessionsService,
  ) {}

  @Post('network/:network/custom_asset/:customAssetKey/stream')
  @Route({
    access: 'player',
    summary: 'Register a stream for pod serving, as in Google DAI',
    description: 'The body is optional targeting. An error has no body; X-Ad-Manager-Dai-Warning names its cause.',
    ...BODY_SPEC,
    example: { cust_params: 'team=blue' },
    response: daiStreamSchema,
  })
  async register(
    @Param() name: { network: string; customAssetKey: string },
    @Req() request: FastifyRequest,
  ): Promise<DaiStream> {
    const channel = await this.channels.named(name);
    const { token, targeting } = parseFields(request);
    const viewer = { ...parseViewerParams(targeting, 'body'), reporting: 'server', podServing: true } as const;
    const { id, createdMs } = await this.sessions.open(channel, viewer, request, { token });
    const { publicUrl } = this.config;
    const channelPath = `network/${channel.network}/custom_asset/${channel.settings.customAssetKey}`;
    return {
      stream_id: id,
      media_verification_url: `${publicUrl}/linear/pods/v1/stream/${id}/media/`,
      metadata_url: `${publicUrl}/linear/pods/v1/stream/${id}/metadata`,
      session_update_url: `${publicUrl}/ssai/pods/api/v1/stream/${id}/session`,
      polling_frequency: POLLING_SECONDS,
      manifest_format: 'hls',
      pod_manifest_url: `${publicUrl}/linear/pods/v1/hls/${channelPath}/pod/$pod-id$.m3u8?stream_id=${id}`,
      valid_for: `${MAX_SESSION_MS / 3_600_000}h0m0s`,
      valid_until: new Date(createdMs + MAX_SESSION_MS).toISOString(),
    };
  }

  @Post('stream/:sessionId/session')
  @Route({
    access: 'player',
    summary: "Replace a registered stream's targeting, for the pods that are not yet decided",
    description: 'Device and privacy signals that are left out keep their values.',
    ...BODY_SPEC,
    example: { cust_params: 'team=red' },
    status: 204,
  })
  async update(@Param('sessionId') id: string, @Req() request: FastifyRequest): Promise<void> {
    const session = await this.sessions.requireRegisteredStream(id);
    const channel = await this.sessions.requireChannel(session);
    const stated = parseViewerParams(parseFields(request).targeting, 'body');
    await this.sessions.replaceTargeting(channel, session, stated, request);
  }
}
