import { channelSettingsSchema } from '#domain/channels';
import { findCreativeMedia, fitSlots } from '#domain/decisions';
import { linearAd } from '#formats/vast';

const channelOf = (settings = {}, id = 1, network = 'net') => ({
  id,
  network,
  settings: channelSettingsSchema.parse(settings),
});

describe('the key of a creative', () => {
  function keyOf(query, { channel = channelOf(), advertiser = 'a', ...facts } = {}) {
    const mediaFiles = [{ url: `https://cdn.example/ad.mp4${query}`, type: 'video/mp4' }];
    const ad = linearAd({ adSystem: 'Test', title: 'Ad', advertiser, linear: { durationMs: 1000, mediaFiles } });
    const slot = { sourceKind: 'bidder', sourceId: 'dsp', creativeId: '1', durationMs: 1000, ...facts };
    return findCreativeMedia(channel, slot, ad).key;
  }
  const signedByUs = { channel: channelOf({ delivery: { signatureParams: ['viewer'] } }) };

  it.each([
    ['signatures', keyOf('?Expires=1&Signature=a'), keyOf('?Expires=2&Signature=b')],
    ["a channel's own signature parameter", keyOf('?viewer=1', signedByUs), keyOf('?viewer=2', signedByUs)],
    ['sources and channels, for a plain URL', keyOf(''), keyOf('', { sourceId: 'other', channel: channelOf({}, 2) })],
  ])('is the same across %s', (_, one, other) => expect(one).toBe(other));

  it.each([
    ['a parameter that may choose the file', keyOf('?id=1&sig=a'), keyOf('?id=2&sig=a')],
    ['sources, for a signed URL', keyOf('?token=a'), keyOf('?token=b', { sourceId: 'other' })],
    ['advertisers, for a signed URL', keyOf('?token=a'), keyOf('?token=b', { advertiser: 'b' })],
    ['creatives, for a signed URL', keyOf('?token=a'), keyOf('?token=b', { creativeId: '2' })],
    ['networks', keyOf(''), keyOf('', { channel: channelOf({}, 2, 'other') })],
  ])('differs with %s', (_, one, other) => expect(one).not.toBe(other));
});

describe('fitSlots', () => {
  const slot = (rules = {}) => ({
    sourceKind: 'adServer',
    sourceId: 's',
    priceMicros: 1000,
    durationMs: 10_000,
    rules,
  });
  const decision = { slots: [slot({ bundle: 'b' }), slot({ bundle: 'b' }), slot(), slot()], podLength: 3 };

  it.each([
    ['keeps a pod that fits', [10_000, 10_000, 10_000, 10_000], [0, 1, 2]],
    ['puts a spare in place of an ad that cannot play', [10_000, 10_000, undefined, 10_000], [0, 1, 3]],
    ['drops a bundle whole', [undefined, 10_000, 10_000, 10_000], [2, 3]],
    ['goes by the lengths that it is given', [10_030, 10_030, 15_000, 5_000], [0, 1, 3]],
  ])('%s', (_, lengthsMs, expected) =>
    expect(fitSlots(decision, channelOf(), 30_000, lengthsMs, 0).slots).toEqual(expected),
  );
});
