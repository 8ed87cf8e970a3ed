import { Body, Controller, Param, Post, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';

import { parseCharset } from '#basics/text';

import { type Channel, type ChannelName, channelParamsSchema } from '#domain/channels';
import { ApiError, readBodyBytes, Route } from '#platform/http';
import { ChannelReader } from '#shared/read-models';
import { isStorableTime } from '../publishing/cue-publisher';
import { cueInputSchema, type CueQuery, cueQuerySchema, decodedCueSchema, cueReceiptSchema } from './intake.schemas';
import { IntakeService } from './intake.service';
import { MAX_CUE_BODY_BYTES, readCueBody } from './read-cue-body';

const MAX_UPLOAD_BYTES = 64 * 1024 * 1024;
const EXAMPLE = { scte35: '/DAlAAAAAAAAAP/wFAUAAABJf+//3NZQAP4AUmXAAAEAAAAArtNFIQ==' };
const ESAM_EXAMPLE = `<SignalProcessingEvent xmlns="urn:cablelabs:iptvservices:esam:xsd:signal:1" xmlns:sig="urn:cablelabs:md:xsd:signaling:3.0">
  <AcquiredSignal acquisitionPointIdentity="stadium" acquisitionSignalID="1">
    <sig:BinaryData signalType="SCTE35">${EXAMPLE.scte35}</sig:BinaryData>
  </AcquiredSignal>
</SignalProcessingEvent>`;

function parseStartTime(time?: string): number | undefined {
  if (time === undefined) return undefined;
  if (isStorableTime(Date.parse(time))) return Date.parse(time);
  throw ApiError.invalid([{ field: 'startTime', description: 'is too far in the future' }]);
}

/** Serves the routes to which an encoder sends cues, and one that only decodes a cue. */
@Controller('v1/networks/:network/channels/:assetKey')
export class IntakeController {
  constructor(
    private readonly channels: ChannelReader,
    private readonly intake: IntakeService,
  ) {}

  @Post('cues')
  @Route({
    access: 'encoder',
    summary: 'Send a SCTE-35 cue, or a transport stream that holds some',
    description:
      'A JSON body has `scte35` and an optional `startTime`. A text body is one cue in Base64 or hex. ' +
      'An XML body is an ESAM event, and gets the ESAM reply with a 200.',
    params: channelParamsSchema,
    query: cueQuerySchema,
    accepts: ['application/json', 'text/plain', 'application/octet-stream', 'video/mp2t', 'application/xml'],
    describedBody: cueInputSchema,
    bodyLimit: MAX_UPLOAD_BYTES,
    example: EXAMPLE,
    status: 202,
    response: cueReceiptSchema,
    alsoAnswers: [[200, 'application/xml']],
  })
  async sendCue(
    @Param() name: ChannelName,
    @Query() { startTime, programNumber }: CueQuery,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ) {
    const channel = await this.channels.named(name);
    const body = readCueBody(request);
    if (body.form === 'cue')
      return this.intake.acceptCue(channel, body.cue, parseStartTime(body.startTime ?? startTime));
    if (body.form === 'esam') return this.answerEsam(channel, request, reply);
    return this.intake.acceptTransportStream(channel, body.bytes, parseStartTime(startTime), programNumber);
  }

  @Post('esam')
  @Route({
    access: 'encoder',
    summary: 'Send an ESAM SignalProcessingEvent',
    description: 'The reply tells the encoder to pass each cue on unchanged.',
    params: channelParamsSchema,
    accepts: ['application/xml'],
    bodyLimit: MAX_CUE_BODY_BYTES,
    example: ESAM_EXAMPLE,
    response: 'application/xml',
  })
  async sendEsam(
    @Param() name: ChannelName,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ) {
    return this.answerEsam(await this.channels.named(name), request, reply);
  }

  @Post('cues/decode')
  @Route({
    access: 'reader',
    summary: 'Decode a cue and say what it would mean on this channel, without acting on it',
    params: channelParamsSchema,
    body: cueInputSchema.pick({ scte35: true }),
    example: EXAMPLE,
    response: decodedCueSchema,
  })
  async decode(@Param() name: ChannelName, @Body('scte35') text: string) {
    return this.intake.decode(await this.channels.named(name), text);
  }

  private async answerEsam(channel: Channel, request: FastifyRequest, reply: FastifyReply): Promise<string> {
    const xml = await this.intake.acceptEsam(
      channel,
      readBodyBytes(request),
      parseCharset(request.headers['content-type']),
    );
    void reply.code(200).type('application/xml; charset=utf-8');
    return xml;
  }
}
