import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { createHmac, randomBytes } from 'node:crypto';
import { newSessionId } from '#beacons';
import { EventBus } from '#bus';
import type { Channel } from '#channels';
import { Config } from '#config';
import { envelope } from '#events';
import { parseInput } from '#http';
import { privacySchema } from '#privacy';
import { SessionReader } from '#readers';
import { adsParamsOf, assertSessionToken, forwardedParams } from '#serving';
import { askAndPoll } from '../ask-and-poll';

const MAX_USER_AGENT_LENGTH = 1_024;
const PATIENCE_MS = 2_000;

/** Sessions for players that just start playing. They report server-side, since such a player fires no beacons. */
@Injectable()
export class ImplicitSessions {
  constructor(
    private readonly config: Config,
    private readonly bus: EventBus,
    private readonly sessions: SessionReader,
  ) {}

  /**
   * The id of the new session; a player's own `playbackId` gives the same one all day. Playback goes ahead even if
   * decisioning does not confirm it.
   */
  async open(channel: Channel, request: FastifyRequest, playbackId?: string): Promise<string> {
    assertSessionToken(channel, request);
    const query = request.query as Record<string, string>;
    const params = adsParamsOf(query);
    parseInput(privacySchema, params, 'query');
    const sessionId = newSessionId(channel.id, Date.now(), playbackId ? this.secretOf(playbackId) : randomBytes(16));
    if (playbackId && (await this.sessions.get(sessionId))) return sessionId;

    const event = envelope('session.requested', sessionId, {
      channelId: channel.id,
      sessionId,
      params,
      device: { ip: request.ip, ua: request.headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH) },
      originParams: forwardedParams(channel, query),
    });
    await askAndPoll(this.bus.publish([event]), () => this.sessions.get(sessionId), PATIENCE_MS);
    return sessionId;
  }

  private secretOf(playbackId: string): Buffer {
    return createHmac('sha256', this.config.signingKey).update(`playback\n${playbackId}`).digest().subarray(0, 16);
  }
}
