import * as hls from '#formats/hls';
import { ad, EPOCH, padded, profile, windowOf } from './origin';

const SIGNALLING = 'X-AD-CREATIVE-SIGNALING';
const minute = { id: 'b7', startDateMs: EPOCH + 12_000, durationMs: 60_000, assetListUri: '/list?b=7' };
const ranges = (interstitial, first = 0) =>
  hls
    .renderInterstitialPlaylist(windowOf({ first, count: 5, dated: true }), [interstitial])
    .match(/^#EXT-X-DATERANGE.*/gm) ?? [];

describe('interstitial playlists', () => {
  it('cuts a break short with a second tag that brings the only X-PLAYOUT-LIMIT', () => {
    const [opening] = ranges(minute);
    expect(opening).toMatch(/START-DATE="2026-05-30T15:00:12.000Z",DURATION=60,X-ASSET-LIST="\/list\?b=7"/);
    expect(opening).not.toMatch(/PLAYOUT-LIMIT|RESUME-OFFSET/);
    expect(ranges({ ...minute, endedAfterMs: 25_000 })).toEqual([
      opening,
      expect.stringMatching(/,X-PLAYOUT-LIMIT=25$/),
    ]);
  });

  it('gives a pair of tags one ID, and no attribute two values', () => {
    const pairs = new Set(
      ranges({ ...minute, endedAfterMs: 25_000 }).flatMap((tag) => tag.match(/[A-Z-]+=("[^"]*"|[^,]*)/g)),
    );
    const attributeNames = [...pairs].map((pair) => pair.split('=')[0]);
    expect(pairs).toContain('ID="breakwater-b7"');
    expect(attributeNames).toEqual([...new Set(attributeNames)]);
  });

  it('keeps the tag for late joiners until the whole break has left the window', () => {
    expect([11, 12].map((first) => ranges(minute, first).length)).toEqual([1, 0]);
  });

  it('keeps a hostile id inside its string', () => {
    expect(ranges({ ...minute, id: '",X-ASSET-URI="x\n#EXT-X-ENDLIST' })[0]).toContain(
      'ID="breakwater-%22,X-ASSET-URI=%22x%0A#EXT-X-ENDLIST",',
    );
  });
});

describe('asset lists', () => {
  const profiles = [profile('video')];
  const signalling = {
    identifiers: [{ scheme: 'urn:x', value: '1' }],
    tracking: [{ type: 'impression', urls: ['/t/1'] }],
  };
  const listOf = ({ pod }) =>
    hls.buildAssetList(
      pod.map(({ id, kind, durationMs }) => ({ uri: id, durationMs, ad: kind === 'ad' ? signalling : undefined })),
    );

  it('answers no fill with an empty list, and pads a short pod with slate when the resume offset is fixed', () => {
    expect(hls.buildAssetList([])).toEqual({ ASSETS: [] });
    expect(ranges({ ...minute, resumeOffsetMs: 30_000 })[0]).toContain('X-RESUME-OFFSET=30,');
    const { ASSETS } = listOf({ pod: padded([ad('A', 20_000, profiles)], profiles, 30_000) });
    expect(ASSETS).toEqual([expect.objectContaining({ DURATION: 20 }), { URI: 'slate-10000', DURATION: 10 }]);
  });

  it('times every slot from the start of the break, with its true duration', () => {
    const list = listOf({ pod: ['A', 'B', 'C'].map((id) => ad(id, 10_000, profiles)) });
    const slot = (start) => ({
      version: 2,
      type: 'slot',
      payload: [{ type: 'linear', start, duration: 10, ...signalling }],
    });
    expect(list.ASSETS.map((asset) => [asset.DURATION, asset[SIGNALLING]])).toEqual(
      [0, 10, 20].map((start) => [10, slot(start)]),
    );
    expect(list[SIGNALLING]).toEqual({ version: 2, type: 'pod', payload: [{ duration: 30 }] });
  });
});
