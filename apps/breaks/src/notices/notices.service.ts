import { Injectable } from '@nestjs/common';
import { restoreMasked } from '#basics/text';
import { awaitsCue } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { ApiError, type FieldViolation } from '#platform/http';
import { type Actor, changedFields } from '../audit/audit-trail';
import type { Break } from '../ledger/break';
import { type Ledger, MAX_PENDING_BREAKS } from '../ledger/ledger';
import { Ledgers } from '../ledger/ledgers';
import { noSuchBreak } from '../views/break-queries';
import { announcedFields, type Notice } from './notice';
import { applyPatch } from './update-mask';

const MAX_AHEAD_MS = 6 * 3_600_000;

/** The rules that span fields or depend on the time. */
function checked(given: Partial<Notice>, nowMs: number, stored?: Notice): Notice {
  const notice = restoreMasked(given, stored, (violations) => ApiError.invalid(violations));
  const { expectedDuration, expectedStartTime, matchParams } = notice;
  const violations: FieldViolation[] = [];
  if (expectedDuration === undefined) violations.push({ field: 'expectedDuration', description: 'is required' });
  if (expectedStartTime !== undefined && Date.parse(expectedStartTime) > nowMs + MAX_AHEAD_MS) {
    violations.push({ field: 'expectedStartTime', description: 'is more than 6 hours ahead' });
  }
  if (matchParams && Object.values(matchParams).every((value) => value === undefined || value === false)) {
    violations.push({ field: 'matchParams', description: 'must set at least one condition, or be left out' });
  }
  if (expectedDuration === undefined || violations.length > 0) throw ApiError.invalid(violations);
  return { ...notice, expectedDuration };
}

async function existing(ledger: Ledger, adBreakId: string): Promise<Break> {
  const found = await ledger.named(adBreakId);
  if (!found) throw noSuchBreak(ledger.channel, adBreakId);
  return found;
}

const wrongState = ({ adBreakId, state }: Break, rule: string): ApiError =>
  new ApiError('FAILED_PRECONDITION', `Break ${adBreakId} is ${state}; ${rule}`);

/** Announcing, changing and withdrawing a break, whichever dialect asks. */
@Injectable()
export class NoticesService {
  constructor(private readonly ledgers: Ledgers) {}

  create(channel: Channel, adBreakId: string | undefined, notice: Partial<Notice>, actor: Actor): Promise<Break> {
    return this.change(channel, async (ledger) => {
      const fields = announcedFields(checked(notice, ledger.nowMs));
      if (adBreakId !== undefined && (await ledger.named(adBreakId))) {
        throw new ApiError(
          'ALREADY_EXISTS',
          `Channel ${channel.assetKey} already has a break with the id ${adBreakId}`,
        );
      }
      if (!(await ledger.hasRoomForPending())) {
        throw new ApiError('FAILED_PRECONDITION', `A channel may have at most ${MAX_PENDING_BREAKS} pending breaks`);
      }
      const created = await ledger.create(
        { ...fields, adBreakId, state: 'SCHEDULED', origin: 'api' },
        { kind: 'announced', message: `Announced by ${actor.name}.` },
      );
      await ledger.audit(actor, 'break.created', created);
      return created;
    });
  }

  /** `paths` are the parts of the notice to take from `patch`. */
  patch(channel: Channel, adBreakId: string, patch: Partial<Notice>, paths: string[], actor: Actor): Promise<Break> {
    return this.change(channel, async (ledger) => {
      const before = await existing(ledger, adBreakId);
      if (before.state !== 'SCHEDULED' || !before.notice)
        throw wrongState(before, 'only a SCHEDULED one can be changed');
      const notice = checked(applyPatch(before.notice, patch, paths), ledger.nowMs, before.notice);
      const fields = changedFields(before.notice, notice);
      if (fields.length === 0) return before;
      await ledger.audit(actor, 'break.updated', before, fields);
      const message = `${actor.name} changed ${fields.join(', ')}.`;
      return ledger.update(before, announcedFields(notice), { kind: 'patched', message });
    });
  }

  async delete(channel: Channel, adBreakId: string, actor: Actor): Promise<void> {
    await this.change(channel, async (ledger) => {
      const before = await existing(ledger, adBreakId);
      // That viewers have played a break takes nothing from the broadcaster.
      if (!awaitsCue(before)) throw wrongState(before, 'only one that still awaits its cue can be deleted');
      await ledger.audit(actor, 'break.deleted', before);
      return ledger.update(before, { state: 'DELETED' }, { kind: 'deleted', message: `Deleted by ${actor.name}.` });
    });
  }

  private async change({ id, assetKey }: Channel, work: (ledger: Ledger) => Promise<Break>): Promise<Break> {
    const changed = await this.ledgers.open(id, work);
    if (!changed) throw new ApiError('NOT_FOUND', `Channel ${assetKey} has been deleted`);
    return changed;
  }
}
