import { randomBytes } from 'node:crypto';
import { Audience, channelPath, planBreak, readPaidMs, repeat } from '#simulator';
import type { ApiClient } from '../support/api-client';
import { eventually } from '../support/wait';
import { BREAK_MS, findAuctionId, type Fixtures, type Patience } from './fixtures';

/** This many viewers are enough to reach every partition and replica. */
const VIEWERS = 20;
const NOTICE_MS = 3_000;
const DECIDED_WITHIN_MS = 10_000;
const PATIENTLY_WITHIN_MS = 30_000;

/** Plays a new break on a new channel. Throws unless every pod is prefetched, is full, and has a bid in it. */
export async function checkRecovery(fixtures: Fixtures, api: ApiClient, patience: Patience): Promise<void> {
  const channel = await fixtures.channel(`recovery-${randomBytes(4).toString('hex')}`, fixtures.settings(patience));
  const audience = new Audience(fixtures.client, channel);
  await repeat(VIEWERS, VIEWERS, () => audience.join());
  const planned = planBreak(Date.now() + NOTICE_MS, BREAK_MS);
  await fixtures.encoderFor(channel).announce(planned);

  const report = `${channelPath(channel)}/breaks/${planned.adBreakId}/report`;
  await eventually(
    async () => {
      const { viewers } = await api.ok<{ viewers: number }>('GET', report);
      if (viewers < VIEWERS) throw new Error(`a new break had ${viewers} of ${VIEWERS} pods prefetched`);
    },
    patience.patient ? PATIENTLY_WITHIN_MS : DECIDED_WITHIN_MS,
  );
  for (const sessionId of audience.viewers) {
    const { body } = await audience.fetchPod(sessionId, planned.adBreakId);
    if (readPaidMs(body) < fixtures.allowedMs(audience, sessionId) || !findAuctionId(body))
      throw new Error('a new break had a pod that lacked an ad');
  }
}
