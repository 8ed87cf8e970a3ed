// During an upgrade, replicas of two releases read each other's held events and queued calls.

import { HeldEventRepository } from '../src/counting/held-event.repository';
import { parseRestOfChain, toFirstCall } from '../src/trackers/pending-chain';

describe('a held event', () => {
  const common = {
    day: 1,
    breakId: 2,
    subjectId: 's',
    breakKey: '2',
    slot: 1,
    timeMs: 5,
    priceMicros: 0,
    truexSlot: 0,
  };
  const kind = { name: 'start', metric: 'event:start' };
  const event = { ...common, kind, reportKeyId: 7 };
  const stored = { ...common, mark: kind, lineId: 7 };

  it('is written under its stored field names', async () => {
    const query = jest.fn().mockResolvedValue([]);
    await new HeldEventRepository().insertNew({ query }, [event]);
    const [, [, , , , entries]] = query.mock.calls[0];
    expect(entries.map((entry) => JSON.parse(entry))).toEqual([stored]);
  });

  it('is read from its stored field names', async () => {
    const query = jest.fn().mockResolvedValue([{ entry: JSON.stringify(stored), skipped: false }]);
    expect(await new HeldEventRepository().takeDue({ query }, 1)).toEqual([{ event, skipped: false }]);
  });
});

describe("a queued call's tag", () => {
  const [first, second] = ['https://t.example/impression', 'https://t.example/start'];
  const chain = { sessionId: 's', reportKeyId: 7, timeMs: 5, urls: [first, second], headers: { 'user-agent': 'tv' } };
  const tag = `{"sessionId":"s","lineId":7,"timeMs":5,"next":["${second}"],"headers":{"user-agent":"tv"}}`;

  it('is written under its stored field names, with the session first', () => {
    expect(toFirstCall(chain)).toEqual([{ url: first, headers: chain.headers, tag }]);
  });

  it('is read from its stored field names', () => {
    expect(parseRestOfChain({ tag })).toEqual({ ...chain, urls: [second] });
  });
});
