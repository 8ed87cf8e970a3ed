import { Injectable } from '@nestjs/common';
import { restoreMasked } from '#basics/text';
import { awaitsCue } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { ApiError, type FieldViolation } from '#platform/http';
import { type Actor, type AuditedChange, AuditService, findChangedFields } from '../audit/audit.service';
import { type BreakTransaction, MAX_PENDING_BREAKS } from '../lifecycle/break-transaction';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import { type Announcement, toAnnouncedFields } from '../model/announcement';
import { type Break, noSuchBreak } from '../model/break';
import { BreakViewsService } from '../views/break-views.service';
import type { BreakAddress } from './address';
import { patchAnnouncement } from './update-mask';

const MAX_AHEAD_MS = 6 * 3_600_000;

/**
 * Checks the rules that span fields or depend on the time, and returns the whole announcement. A value that the client
 * read masked and sent back is restored from `stored`.
 */
function validate(given: Partial<Announcement>, nowMs: number, stored?: Announcement): Announcement {
  const announcement = restoreMasked(given, stored, (violations) => ApiError.invalid(violations));
  const { expectedDuration, expectedStartTime, matchParams } = announcement;
  const violations: FieldViolation[] = [];
  if (expectedDuration === undefined) violations.push({ field: 'expectedDuration', description: 'is required' });
  if (expectedStartTime !== undefined && Date.parse(expectedStartTime) > nowMs + MAX_AHEAD_MS) {
    violations.push({ field: 'expectedStartTime', description: 'is more than 6 hours ahead' });
  }
  if (matchParams && Object.values(matchParams).every((value) => value === undefined || value === false)) {
    violations.push({ field: 'matchParams', description: 'must set at least one condition, or be left out' });
  }
  if (expectedDuration === undefined || violations.length > 0) throw ApiError.invalid(violations);
  return { ...announcement, expectedDuration };
}

async function requireBreak(transaction: BreakTransaction, adBreakId: string): Promise<Break> {
  const found = await transaction.breaks.findByAdBreakId(adBreakId);
  if (!found) throw noSuchBreak(transaction.channel, adBreakId);
  return found;
}

const wrongState = ({ adBreakId, state }: Break, rule: string): ApiError =>
  new ApiError('FAILED_PRECONDITION', `Break ${adBreakId} is ${state}; ${rule}`);

/** Announces, changes and withdraws breaks. The rules are the same in every dialect. */
@Injectable()
export class AnnouncementsService {
  constructor(
    private readonly lifecycle: LifecycleService,
    private readonly views: BreakViewsService,
    private readonly audit: AuditService,
  ) {}

  /** Announces a break. It is DECISIONED at once if its prefetch window is already open, and SCHEDULED if not. */
  create(channel: Channel, adBreakId: string | undefined, given: Partial<Announcement>, actor: Actor): Promise<Break> {
    return this.transact(channel, async (transaction) => {
      const fields = toAnnouncedFields(validate(given, transaction.nowMs));
      if (adBreakId !== undefined && (await transaction.breaks.findByAdBreakId(adBreakId))) {
        const message = `Channel ${channel.assetKey} already has a break with the id ${adBreakId}`;
        throw new ApiError('ALREADY_EXISTS', message);
      }
      if (!(await transaction.hasRoomForPending())) {
        throw new ApiError('FAILED_PRECONDITION', `A channel may have at most ${MAX_PENDING_BREAKS} pending breaks`);
      }
      const created = await transaction.create(
        'announced',
        { ...fields, adBreakId, origin: 'api' },
        { kind: 'announced', message: `Announced by ${actor.name}.` },
      );
      await this.recordInAudit(transaction, actor, created, { action: 'break.created' });
      return created;
    });
  }

  /** Returns the break at an address, whether or not it was announced. */
  get({ channel, adBreakId }: BreakAddress): Promise<Break> {
    return this.views.getBreak(channel, adBreakId);
  }

  /** Changes the announcement of a SCHEDULED break. `paths` name the fields to take from `patch`. */
  patch(address: BreakAddress, patch: Partial<Announcement>, paths: string[], actor: Actor): Promise<Break> {
    return this.transact(address.channel, async (transaction) => {
      const before = await requireBreak(transaction, address.adBreakId);
      if (before.state !== 'SCHEDULED' || !before.announcement) {
        throw wrongState(before, 'only a SCHEDULED one can be changed');
      }
      const patched = validate(
        patchAnnouncement(before.announcement, patch, paths),
        transaction.nowMs,
        before.announcement,
      );
      const fields = findChangedFields(before.announcement, patched);
      if (fields.length === 0) return before;
      await this.recordInAudit(transaction, actor, before, { action: 'break.updated', fields });
      const message = `${actor.name} changed ${fields.join(', ')}.`;
      return transaction.update(before, toAnnouncedFields(patched), { kind: 'patched', message });
    });
  }

  /** Deletes a break that still awaits its cue. The broadcaster can do so even after viewers have played it. */
  async withdraw(address: BreakAddress, actor: Actor): Promise<void> {
    await this.transact(address.channel, async (transaction) => {
      const before = await requireBreak(transaction, address.adBreakId);
      if (!awaitsCue(before)) throw wrongState(before, 'only one that still awaits its cue can be deleted');
      await this.recordInAudit(transaction, actor, before, { action: 'break.deleted' });
      return transaction.transition(before, 'withdrawn', { kind: 'deleted', message: `Deleted by ${actor.name}.` });
    });
  }

  /** Runs `work` under the channel's lock. Throws NOT_FOUND if the channel was deleted since it was looked up. */
  private async transact(channel: Channel, work: (transaction: BreakTransaction) => Promise<Break>): Promise<Break> {
    const changed = await this.lifecycle.transact(channel.id, work);
    if (!changed) throw new ApiError('NOT_FOUND', `Channel ${channel.assetKey} has been deleted`);
    return changed;
  }

  private recordInAudit(
    { tx, channel }: BreakTransaction,
    actor: Actor,
    { adBreakId }: Break,
    change: Omit<AuditedChange, 'resource'>,
  ): Promise<void> {
    const resource = `channels/${channel.assetKey}/breaks/${adBreakId}`;
    return this.audit.record(tx, channel.network, actor, { ...change, resource });
  }
}
