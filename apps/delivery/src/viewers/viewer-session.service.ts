import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { createHmac, randomBytes } from 'node:crypto';
import type { Channel } from '#domain/channels';
import { envelope } from '#domain/events';
import { newSessionId, type SessionRef } from '#domain/sessions';
import { deviceSchema } from '#formats/privacy';
import { EventBus } from '#platform/bus';
import { Config } from '#platform/config';
import { SessionLimiter } from '#platform/http';
import {
  findSessionByToken,
  parseViewerParams,
  pickOriginParams,
  readAdsParams,
  resolveViewerAddress,
  unknownSession,
  verifySessionToken,
} from '#shared/playback';
import { SessionReader } from '#shared/read-models';
import { publishAndPoll } from '../bus-requests/publish-and-poll';

const MAX_USER_AGENT_LENGTH = 1_024;
const MAX_WAIT_MS = 2_000;

const statesAddress = ([name, value]: [string, string]): boolean =>
  deviceSchema.safeParse({ [name]: value }).data?.ip !== undefined;

/** Checks players' sessions, and opens an implicit one for a player that just starts playing. */
@Injectable()
export class ViewerSessionService {
  constructor(
    private readonly config: Config,
    private readonly bus: EventBus,
    private readonly sessions: SessionReader,
    private readonly limit: SessionLimiter,
  ) {}

  /**
   * Opens a session and returns its id. It reports server-side, since such a player fires no beacons. A player's own
   * `playbackId` gives the same session all day. Playback goes ahead even if decisioning does not confirm it.
   */
  async openImplicit(channel: Channel, request: FastifyRequest, playbackId?: string): Promise<string> {
    const tokenSecret = verifySessionToken(channel, request);
    const earlier = tokenSecret && (await findSessionByToken(this.sessions, channel, tokenSecret));
    if (earlier) return earlier.id;
    const secret = tokenSecret ?? (playbackId ? this.deriveSecret(playbackId) : randomBytes(16));
    const sessionId = newSessionId(channel.id, Date.now(), secret);
    if (playbackId && (await this.sessions.get(sessionId))) return sessionId;

    const query = request.query as Record<string, string>;
    const given = readAdsParams(query);
    // The parameters are parsed here as decisioning will parse them, so that bad ones are a 400 and not a dead letter.
    const ip = resolveViewerAddress(channel, request, parseViewerParams(given, 'query').device.ip);
    const viewer = {
      params: Object.fromEntries(Object.entries(given).filter((param) => !statesAddress(param))),
      device: { ip, ua: request.headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH) },
      originParams: pickOriginParams(channel, query),
    };
    this.limit.charge(request, channel.settings.trustedCallers, viewer);
    const event = envelope('session.requested', sessionId, { channelId: channel.id, sessionId, ...viewer });
    await publishAndPoll(this.bus, event, () => this.sessions.get(sessionId), MAX_WAIT_MS);
    return sessionId;
  }

  /** Returns the reference if its session is stored, and otherwise throws a 404. */
  async requireStored(ref: SessionRef): Promise<SessionRef> {
    if (!(await this.sessions.get(ref.id))) throw unknownSession();
    return ref;
  }

  private deriveSecret(playbackId: string): Buffer {
    return createHmac('sha256', this.config.signingKey).update(`playback\n${playbackId}`).digest().subarray(0, 16);
  }
}
