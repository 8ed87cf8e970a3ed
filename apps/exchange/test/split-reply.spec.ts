import { splitReply } from '../src/break-auctions/split-reply';

it("splits a reply between viewers, and never within one viewer's bids", () => {
  const viewer = (sessionId, ...sizes) => {
    const bids = sizes.map((size) => ({ markup: 'x'.repeat(size), advertisers: [], categories: [] }));
    return { sessionId, bids, calls: [], refused: [] };
  };
  const viewers = [viewer('a', 200_000, 200_000), viewer('b', 500_000), viewer('c', 250_000, 250_000), viewer('d')];
  expect(splitReply(viewers).map((part) => part.map(({ sessionId }) => sessionId).join(''))).toEqual(['ab', 'cd']);
});
