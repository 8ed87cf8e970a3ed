import { Injectable } from '@nestjs/common';
import { restoreMasked } from '#basics/text';
import { awaitsCue } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { ApiError, type FieldViolation } from '#platform/http';
import { type Actor, findChangedFields } from '../audit/audit.service';
import { type BreakTransaction, MAX_PENDING_BREAKS } from '../lifecycle/break-transaction';
import { LifecycleService } from '../lifecycle/lifecycle.service';
import { type Announcement, toAnnouncedFields } from '../model/announcement';
import type { Break } from '../model/break';
import { noSuchBreak } from '../views/break-view.repository';
import { applyPatch } from './update-mask';

const MAX_AHEAD_MS = 6 * 3_600_000;

/** The rules that span fields or depend on the time. */
function checked(given: Partial<Announcement>, nowMs: number, stored?: Announcement): Announcement {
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

async function existing(transaction: BreakTransaction, adBreakId: string): Promise<Break> {
  const found = await transaction.named(adBreakId);
  if (!found) throw noSuchBreak(transaction.channel, adBreakId);
  return found;
}

const wrongState = ({ adBreakId, state }: Break, rule: string): ApiError =>
  new ApiError('FAILED_PRECONDITION', `Break ${adBreakId} is ${state}; ${rule}`);

/** Announcing, changing and withdrawing a break, whichever dialect asks. */
@Injectable()
export class AnnouncementsService {
  constructor(private readonly lifecycle: LifecycleService) {}

  create(
    channel: Channel,
    adBreakId: string | undefined,
    announcement: Partial<Announcement>,
    actor: Actor,
  ): Promise<Break> {
    return this.change(channel, async (transaction) => {
      const fields = toAnnouncedFields(checked(announcement, transaction.nowMs));
      if (adBreakId !== undefined && (await transaction.named(adBreakId))) {
        throw new ApiError(
          'ALREADY_EXISTS',
          `Channel ${channel.assetKey} already has a break with the id ${adBreakId}`,
        );
      }
      if (!(await transaction.hasRoomForPending())) {
        throw new ApiError('FAILED_PRECONDITION', `A channel may have at most ${MAX_PENDING_BREAKS} pending breaks`);
      }
      const created = await transaction.create(
        { ...fields, adBreakId, state: 'SCHEDULED', origin: 'api' },
        { kind: 'announced', message: `Announced by ${actor.name}.` },
      );
      await transaction.audit(actor, 'break.created', created);
      return created;
    });
  }

  /** `paths` are the parts of the notice to take from `patch`. */
  patch(
    channel: Channel,
    adBreakId: string,
    patch: Partial<Announcement>,
    paths: string[],
    actor: Actor,
  ): Promise<Break> {
    return this.change(channel, async (transaction) => {
      const before = await existing(transaction, adBreakId);
      if (before.state !== 'SCHEDULED' || !before.announcement)
        throw wrongState(before, 'only a SCHEDULED one can be changed');
      const announcement = checked(
        applyPatch(before.announcement, patch, paths),
        transaction.nowMs,
        before.announcement,
      );
      const fields = findChangedFields(before.announcement, announcement);
      if (fields.length === 0) return before;
      await transaction.audit(actor, 'break.updated', before, fields);
      const message = `${actor.name} changed ${fields.join(', ')}.`;
      return transaction.update(before, toAnnouncedFields(announcement), { kind: 'patched', message });
    });
  }

  async delete(channel: Channel, adBreakId: string, actor: Actor): Promise<void> {
    await this.change(channel, async (transaction) => {
      const before = await existing(transaction, adBreakId);
      // That viewers have played a break takes nothing from the broadcaster.
      if (!awaitsCue(before)) throw wrongState(before, 'only one that still awaits its cue can be deleted');
      await transaction.audit(actor, 'break.deleted', before);
      return transaction.update(
        before,
        { state: 'DELETED' },
        { kind: 'deleted', message: `Deleted by ${actor.name}.` },
      );
    });
  }

  private async change(
    { id, assetKey }: Channel,
    work: (transaction: BreakTransaction) => Promise<Break>,
  ): Promise<Break> {
    const changed = await this.lifecycle.transact(id, work);
    if (!changed) throw new ApiError('NOT_FOUND', `Channel ${assetKey} has been deleted`);
    return changed;
  }
}
