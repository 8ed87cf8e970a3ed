import { Body, Controller, Get, Header, Param, Post, Query, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { parseInput, Route } from '#platform/http';
import {
  assertPlayable,
  parseViewerParams,
  pickOriginParams,
  queryParamsSchema,
  readAdsParams,
} from '#shared/playback';
import { ChannelReader } from '#shared/read-models';
import { answerSchema, bodySchema, type Path, pathSchema } from './media-tailor-sessions.schemas';
import { buildPlaybackUrls } from './playback-urls';
import { SESSION_BODY_LIMIT } from './sessions.schemas';
import { SessionsService } from './sessions.service';

const PATH = 'v1/session/:network/:assetKey/*';

const SPEC = {
  access: 'player',
  summary: 'Open a session for stitched playback, as in AWS Elemental MediaTailor',
  params: pathSchema,
  query: queryParamsSchema,
  opensSession: true,
  sheddable: true,
  response: answerSchema,
} as const;

/** The routes that open a session as AWS Elemental MediaTailor does, so that players written for it work unchanged. */
@Controller()
export class MediaTailorSessionsController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: SessionsService,
  ) {}

  @Post(PATH)
  @Route({ ...SPEC, body: bodySchema, bodyLimit: SESSION_BODY_LIMIT, example: { adsParams: { team: 'blue' } } })
  async open(
    @Param() path: Path,
    @Query() query: Record<string, string>,
    @Body() body: z.output<typeof bodySchema>,
    @Req() request: FastifyRequest,
  ): Promise<z.output<typeof answerSchema>> {
    const channel = await this.channels.named(path);
    assertPlayable(channel, path['*']);
    const viewer = {
      ...parseViewerParams({ ...readAdsParams(query), ...body.adParams, ...body.adsParams }, 'adsParams'),
      reporting: body.reportingMode,
      originParams: pickOriginParams(channel, { ...query, ...body }),
    };
    const { id } = await this.sessions.open(channel, viewer, request);
    const asset = path['*'].split('/').map(encodeURIComponent).join('/');
    const { manifestUrl, trackingUrl } = buildPlaybackUrls('', channel, id, asset);
    return { manifestUrl, trackingUrl };
  }

  @Get(PATH)
  @Header('cache-control', 'no-store')
  @Route({
    ...SPEC,
    description:
      'The query takes ads.name=value in place of adsParams, and aws.reportingMode in place of reportingMode.',
  })
  openByQuery(@Param() path: Path, @Query() query: Record<string, string>, @Req() request: FastifyRequest) {
    const body = parseInput(bodySchema, { reportingMode: query['aws.reportingMode'] }, 'query');
    return this.open(path, query, body, request);
  }
}
