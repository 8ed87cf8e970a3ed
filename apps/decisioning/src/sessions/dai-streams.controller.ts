import {
  type ArgumentsHost,
  Catch,
  Controller,
  type ExceptionFilter,
  Param,
  Post,
  Req,
  UseFilters,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { MAX_SESSION_MS } from '#domain/sessions';
import { Config } from '#platform/config';
import { ApiError, parseInput, parseJson, readBodyText, Route } from '#platform/http';
import { parseViewerParams, queryParamsSchema, resolveViewerAddress } from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { SESSION_BODY_LIMIT } from './sessions.schemas';
import { SessionsService } from './sessions.service';

const POLLING_SECONDS = 10;
const BODY = {
  accepts: ['application/x-www-form-urlencoded', 'application/json'],
  describedBody: z.record(z.string(), z.unknown()),
  bodyLimit: SESSION_BODY_LIMIT,
};

const streamSchema = z.object({
  stream_id: z.string(),
  media_verification_url: z.string(),
  metadata_url: z.string(),
  session_update_url: z.string(),
  polling_frequency: z.int().describe('How often to poll metadata_url, in seconds.'),
  manifest_format: z.literal('hls'),
  pod_manifest_url: z.string().describe('Put the number of the pod for $pod-id$, and add pd and auth-token.'),
  valid_for: z.string(),
  valid_until: z.iso.datetime(),
});

/** Google's clients expect a bare status, so the cause goes in a header. */
@Catch(ApiError)
class BareErrorFilter implements ExceptionFilter {
  catch({ httpStatus, message }: ApiError, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const warning = message.replace(/[^ -~]/g, '?').slice(0, 500);
    if (httpStatus === 429) reply.header('retry-after', '1');
    void reply.code(httpStatus).header('x-ad-manager-dai-warning', warning).send();
  }
}

/**
 * Reads the fields of the query and the body together. Senders label JSON and forms wrongly, so the body's text decides
 * which it is.
 */
function parseFields(request: FastifyRequest): { token?: string; targeting: Record<string, unknown> } {
  const text = readBodyText(request).trim();
  const body = /^[{[]/.test(text) ? parseJson(text) : Object.fromEntries(new URLSearchParams(text));
  if (/%00|\0/.test(text)) throw ApiError.invalid([{ field: 'body', description: 'holds a NUL character' }]);
  const { 'auth-token': given, ...targeting } = {
    ...parseInput(queryParamsSchema, request.query, 'query'),
    ...parseInput(z.record(z.string(), z.unknown()), body),
  };
  return { token: typeof given === 'string' ? given : undefined, targeting };
}

/** The routes of Google DAI's pod serving API that register and update a stream. A stream is a session. */
@Controller('ssai/pods/api/v1')
@UseFilters(BareErrorFilter)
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
    ...BODY,
    example: { cust_params: 'team=blue' },
    response: streamSchema,
  })
  async register(
    @Param() name: { network: string; customAssetKey: string },
    @Req() request: FastifyRequest,
  ): Promise<z.output<typeof streamSchema>> {
    const channel = await this.channels.named(name);
    const { token, targeting } = parseFields(request);
    const viewer = { ...parseViewerParams(targeting, 'body'), reporting: 'server', podServing: true } as const;
    const { id, createdMs } = await this.sessions.open(channel, viewer, request, { token });
    const { publicUrl } = this.config;
    const event = `network/${channel.network}/custom_asset/${channel.settings.customAssetKey}`;
    return {
      stream_id: id,
      media_verification_url: `${publicUrl}/linear/pods/v1/stream/${id}/media/`,
      metadata_url: `${publicUrl}/linear/pods/v1/stream/${id}/metadata`,
      session_update_url: `${publicUrl}/ssai/pods/api/v1/stream/${id}/session`,
      polling_frequency: POLLING_SECONDS,
      manifest_format: 'hls',
      pod_manifest_url: `${publicUrl}/linear/pods/v1/hls/${event}/pod/$pod-id$.m3u8?stream_id=${id}`,
      valid_for: `${MAX_SESSION_MS / 3_600_000}h0m0s`,
      valid_until: new Date(createdMs + MAX_SESSION_MS).toISOString(),
    };
  }

  @Post('stream/:sessionId/session')
  @Route({
    access: 'player',
    summary: "Replace a registered stream's targeting, for the pods that are not yet decided",
    description: 'Device and privacy signals that are left out keep their values.',
    ...BODY,
    example: { cust_params: 'team=red' },
    status: 204,
  })
  async update(@Param('sessionId') id: string, @Req() request: FastifyRequest): Promise<void> {
    const session = await this.sessions.requireLatest(id);
    if (!session.podServing) throw new ApiError('NOT_FOUND', 'The session is not a registered stream');
    const channel = await this.sessions.requireChannel(session);
    const { params, device, privacy } = parseViewerParams(parseFields(request).targeting, 'body');
    const isBelieved = device.ip !== undefined && resolveViewerAddress(channel, request, device.ip) === device.ip;
    const changes = {
      params,
      device: { ...session.device, ...device, ip: isBelieved ? device.ip : session.device.ip },
      privacy: { ...session.privacy, ...privacy },
    };
    await this.sessions.change(channel, session, changes, request);
  }
}
