import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { randomBytes } from 'node:crypto';
import { epochDay } from '#basics/units';
import type { Channel } from '#domain/channels';
import {
  MAX_SESSION_MS,
  newSessionId,
  parseSessionId,
  type Session,
  type SessionRef,
  type Viewer,
} from '#domain/sessions';
import { guessDeviceType } from '#formats/privacy';
import { ApiError, assertNetwork, LoadShedder, type Principal, SessionLimiter } from '#platform/http';
import { counter } from '#platform/telemetry';
import {
  findSessionByToken,
  parseViewerParams,
  resolveViewerAddress,
  unknownSession,
  verifySessionToken,
} from '#shared/playback';
import { ChannelReader, SessionReader } from '#shared/read-models';
import { SessionActivityRecorder } from './session-activity-recorder';
import { SessionRepository } from './session.repository';
import type { SessionInput } from './sessions.schemas';

const opened = counter('sessions_opened_total', 'Viewer sessions opened.');

const OPEN_BUDGET_MS = 1_000;
const MAX_USER_AGENT_LENGTH = 1_024;

interface OpenOptions {
  /** Pass false for a session that never joins the audience, such as one that serves a single request. */
  prefetch?: boolean;
  /** An `auth-token` that came in the body. */
  token?: string;
}

/** Parses a session id. Throws a 404 if it is malformed. */
export function parseSessionIdOrThrow(id: string): SessionRef {
  const ref = parseSessionId(id);
  if (!ref) throw unknownSession();
  return ref;
}

/**
 * Moves device ids and privacy signals out of `params` to where they belong. They must count wherever a player puts
 * them, or an id in `params` would get past a refusal of consent.
 */
function withSignalsFromParams(input: SessionInput): SessionInput {
  if (Object.keys(input.params).length === 0) return input;
  const { params, device, privacy } = parseViewerParams(input.params, 'params');
  return { ...input, params, device: { ...device, ...input.device }, privacy: { ...privacy, ...input.privacy } };
}

/** Fills in the device from the request. A server that opens a session states the device, but a player need not. */
function withRequestDevice(channel: Channel, stated: Viewer, request: FastifyRequest): Viewer {
  const { device } = stated;
  const ua = device.ua ?? request.headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH);
  const [ip, type] = [resolveViewerAddress(channel, request, device.ip), device.type ?? guessDeviceType(ua)];
  return { ...stated, device: { ...device, ua, ip, type } };
}

/** Opens, reads, changes and ends viewers' sessions. */
@Injectable()
export class SessionsService {
  constructor(
    private readonly repository: SessionRepository,
    private readonly reader: SessionReader,
    private readonly channels: ChannelReader,
    private readonly activity: SessionActivityRecorder,
    private readonly shedder: LoadShedder,
    private readonly limit: SessionLimiter,
  ) {}

  /**
   * Opens a session. A token that is for one viewer returns the session that it first opened, whatever is stated now.
   */
  async open(
    channel: Channel,
    stated: Viewer,
    request: FastifyRequest,
    { prefetch = true, token }: OpenOptions = {},
  ): Promise<Session> {
    const secret = verifySessionToken(channel, request, token);
    const earlier = secret && (await findSessionByToken(this.reader, channel, secret));
    if (earlier) return earlier;

    const viewer = withRequestDevice(channel, stated, request);
    this.limit.charge(request, channel.settings.trustedCallers, viewer);
    const createdMs = Date.now();
    const ref = {
      id: newSessionId(channel.id, createdMs, secret ?? randomBytes(16)),
      channelId: channel.id,
      day: epochDay(createdMs),
    };
    await this.shedder.runOrRefuse(OPEN_BUDGET_MS, () =>
      this.repository.insert({ viewer, prefetch, createdMs, ...ref }),
    );
    opened.inc();
    // Of two requests that bring one token at once, the first to be stored wins, so the session is read back.
    return secret ? this.requireUnexpired(ref.id) : { createdMs, ...ref, ...viewer };
  }

  /** Opens a session from the body of Breakwater's own route, whose `params` may hold device and privacy signals. */
  openFromInput(channel: Channel, input: SessionInput, request: FastifyRequest): Promise<Session> {
    return this.open(channel, withSignalsFromParams(input), request);
  }

  /** Stores a session whose id the delivery service has already given to a player. */
  openRequested(ref: SessionRef, viewer: Viewer, createdMs: number): Promise<void> {
    return this.repository.insert({ ...ref, viewer, prefetch: true, createdMs });
  }

  /** Changes the session's viewer. It is stored whole again, so it counts against the caller's limit like a new one. */
  async change(channel: Channel, session: Session, changes: Partial<Viewer>, request: FastifyRequest): Promise<void> {
    const { id, channelId, day, createdMs, ...viewer } = { ...session, ...changes };
    this.limit.charge(request, channel.settings.trustedCallers, viewer);
    await this.repository.replaceViewer(session, viewer);
    this.reader.forget(id);
  }

  /**
   * Replaces the session's `params`. Device and privacy signals that are not stated keep their values, and a stated IP
   * address is taken only if the channel trusts the caller or it is the caller's own.
   */
  replaceTargeting(
    channel: Channel,
    session: Session,
    { params, device, privacy }: Pick<Viewer, 'params' | 'device' | 'privacy'>,
    request: FastifyRequest,
  ): Promise<void> {
    const isIpTrusted = device.ip !== undefined && resolveViewerAddress(channel, request, device.ip) === device.ip;
    const changes = {
      params,
      device: { ...session.device, ...device, ip: isIpTrusted ? device.ip : session.device.ip },
      privacy: { ...session.privacy, ...privacy },
    };
    return this.change(channel, session, changes, request);
  }

  /** Works like `requireLatest`, but also throws a 404 unless the session was registered for pod serving. */
  async requireRegisteredStream(id: string): Promise<Session> {
    const session = await this.requireLatest(id);
    if (!session.podServing) throw new ApiError('NOT_FOUND', 'The session is not a registered stream');
    return session;
  }

  /** Works like `requireUnexpired`, but bypasses the cache, so it sees the changes that other replicas have made. */
  requireLatest(id: string): Promise<Session> {
    this.reader.forget(id);
    return this.requireUnexpired(id);
  }

  /** Returns the session. Throws a 404 if it is unknown, or too old to be given new pods. */
  async requireUnexpired(id: string): Promise<Session> {
    const session = await this.reader.get(id);
    if (!session || Date.now() - session.createdMs > MAX_SESSION_MS) throw unknownSession();
    return session;
  }

  /** Returns the session's channel. Throws a 404 if the channel was deleted. */
  async requireChannel({ channelId }: SessionRef): Promise<Channel> {
    const channel = await this.channels.byId(channelId);
    if (!channel) throw unknownSession();
    return channel;
  }

  async heartbeat(id: string): Promise<void> {
    this.activity.markSeen(await this.requireChannel(await this.requireUnexpired(id)), id);
  }

  /** Takes the session out of the audience, so that no more breaks are prefetched for it. */
  async end(id: string): Promise<void> {
    await this.repository.end(await this.requireUnexpired(id));
  }

  /** Erases the viewer's data. It works from the id alone, because the session and its channel may be gone. */
  async erase(id: string, caller: Principal): Promise<void> {
    const ref = parseSessionIdOrThrow(id);
    const channel = await this.channels.byIdEvenIfDeleted(ref.channelId);
    if (!channel) throw unknownSession();
    assertNetwork(caller, channel.network);
    await this.repository.erase(ref);
  }
}
