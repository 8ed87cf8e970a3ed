import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { RouteRegistry, type RouteSpec } from '#platform/http';
import { ChannelReader, SessionReader } from '#shared/read-models';
import { unknownSession } from './playback-errors';
import { verifySessionToken } from './session-token';

type Names = Partial<Record<string, string>>;

/**
 * Checks the HEAD requests that reach no handler because their GET has side effects. It refuses one as the GET would be
 * refused, as far as can be told without writing: by its channel, its session and its token.
 */
@Injectable()
export class HeadChecker {
  constructor(
    private readonly channels: ChannelReader,
    private readonly sessions: SessionReader,
    routes: RouteRegistry,
  ) {
    routes.checkHeadsWith((request, spec) => this.check(request, spec));
  }

  private async check(request: FastifyRequest, { opensSession }: RouteSpec): Promise<void> {
    const [path, query] = [request.params as Names, request.query as Names];
    const sessionId = path.sessionId ?? path.streamId ?? query.stream_id ?? query['aws.sessionId'];
    const channel = await this.findChannel(path);
    if (sessionId === undefined) {
      if (channel && opensSession) verifySessionToken(channel, request);
      return;
    }
    const session = await this.sessions.get(String(sessionId));
    if (!session || (channel && channel.id !== session.channelId)) throw unknownSession();
  }

  private async findChannel({ network, assetKey, customAssetKey }: Names) {
    if (network === undefined) return undefined;
    return this.channels.named(assetKey ? { network, assetKey } : { network, customAssetKey: customAssetKey ?? '' });
  }
}
