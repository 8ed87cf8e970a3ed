import fc from 'fast-check';
import * as hls from '#formats/hls';
import { corpusFiles, readCorpus } from '../../../../test/support/corpus';
import { describeWithCorpus } from '../../../../test/support/describe-if';
import { BASE, EPOCH, parse, windowOf } from './origin';

const MULTIVARIANT = `#EXTM3U
#EXT-X-CONTENT-STEERING:SERVER-URI="steer"
#EXT-X-SESSION-KEY:METHOD=AES-128,URI="key"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="aac",NAME="English, URI=",URI="en.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subs",NAME="English",URI="subs.m3u8"
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="cc",NAME="CC",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:BANDWIDTH=3000000,RESOLUTION=1280x720,CODECS="avc1.64001f,mp4a.40.2",AUDIO="aac"
../hi/index.m3u8?token=a%2Bb
#EXT-X-STREAM-INF:BANDWIDTH=700000,RESOLUTION=768x432,CODECS="avc1.64001f, mp4a.40.2"
lo.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=64000,CODECS="mp4a.40.5"
radio.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=90000,URI="frames.m3u8"
`;
const MEDIA = `#EXTM3U
#EXT-X-TARGETDURATION:6
#EXT-X-MEDIA-SEQUENCE:7
#EXT-X-KEY:METHOD=AES-128,URI="../key?t=a%2Bb",IV=0x01
#EXT-X-MAP:URI="/init.mp4?t=a%2Bb"
#EXT-X-PROGRAM-DATE-TIME:2026-05-30T17:00:00.000+0200
#EXTINF:6.006,Cup final
#EXT-X-BYTERANGE:10@5
//cdn.example/7.mp4?t=a%2Bb&u=c+d
#EXT-X-DISCONTINUITY
#EXT-X-ACME:é
#EXTINF:4
8.mp4
`;
const read = (source) => hls.parsePlaylist(source, 'https://origin.example/live/main/all.m3u8');
const passThrough = (playlist) => hls.renderInterstitialPlaylist(playlist, []);

describe('reading', () => {
  it('resolves variant, segment, key and map URIs against the playlist, and keeps their queries', () => {
    expect(read(MULTIVARIANT).renditions[2].uri).toBe('https://origin.example/live/hi/index.m3u8?token=a%2Bb');
    expect(read(MEDIA).segments[0]).toMatchObject({
      uri: 'https://cdn.example/7.mp4?t=a%2Bb&u=c+d',
      keys: [{ tag: '#EXT-X-KEY:METHOD=AES-128,URI="https://origin.example/live/key?t=a%2Bb",IV=0x01' }],
      map: { tag: '#EXT-X-MAP:URI="https://origin.example/init.mp4?t=a%2Bb"' },
      dateMs: EPOCH,
    });
  });

  it.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${MEDIA}`)],
    ['UTF-16', Buffer.from(`\uFEFF${MEDIA}`, 'utf16le')],
    ['CRLF, blanks and comments', `\n# hello\n${MEDIA.replaceAll('\n', ' \r\n\r\n ')}`],
    ['lower-case tags', MEDIA.replace(/#[A-Z3-]+/g, (tag) => tag.toLowerCase())],
  ])('reads the same with %s', (_, source) => {
    expect(read(source)).toEqual(read(MEDIA));
  });

  it('reads attribute lists with quoted commas, base64 and stray blanks', () => {
    expect(hls.parseAttributeList('4, Id="a,b=c" ,CUE=/DA==,Empty=,X-Q=”q”')).toEqual({
      ID: 'a,b=c',
      CUE: '/DA==',
      EMPTY: '',
      'X-Q': 'q',
    });
  });

  it('substitutes variables that are defined, imported or taken from the query', () => {
    const defines = ['NAME="a",VALUE="1"', 'IMPORT="b"', 'QUERYPARAM="c"']
      .map((it) => `#EXT-X-DEFINE:${it}\n`)
      .join('');
    const { segments } = hls.parseMediaPlaylist(
      `#EXTM3U\n${defines}#EXTINF:1,\n/{$a}{$b}{$c}`,
      `${BASE}?c=3`,
      new Map([['b', '2']]),
    );
    expect(segments[0].uri).toBe('https://origin.example/123');
  });

  it.each([
    ['<html>', /does not start with #EXTM3U/],
    ['<?xml version="1.0"?>\n<MPD type="dynamic">', /DASH/],
    ['#EXTM3U\na.ts', /line 2.*no EXTINF/],
    ['#EXTM3U\n#EXTINF:-1,\na.ts', /line 2.*duration/],
    ['#EXTM3U\n#EXT-X-MEDIA-SEQUENCE:1e3', /whole number/],
    ['#EXTM3U\n#EXT-X-PROGRAM-DATE-TIME:01/02/2026', /ISO 8601/],
    ['#EXTM3U\n#EXT-X-SKIP:SKIPPED-SEGMENTS=3', /delta update/],
    ['#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1', /has no URI/],
  ])('refuses %j and says why', (source, message) => {
    expect(() => read(source)).toThrow(message);
  });

  it.each([
    ['bytes', ' '.repeat(hls.PLAYLIST_LIMITS.bytes)],
    ['lineLength', `#EXT-X-ACME:${'x'.repeat(hls.PLAYLIST_LIMITS.lineLength)}`],
    ['lineLength', `#EXT-X-DEFINE:NAME="a",VALUE="${'x'.repeat(9000)}"\n#EXT-X-DEFINE:NAME="b",VALUE="{$a}{$a}"`],
    ['segments', '#EXTINF:1,\na:b\n'.repeat(hls.PLAYLIST_LIMITS.segments + 1)],
    ['renditions', Array.from({ length: 201 }, (_, n) => `#EXT-X-STREAM-INF:BANDWIDTH=1\n${n}`).join('\n')],
  ])('refuses a playlist past its limit of %s', (limit, body) => {
    expect(() => read(`#EXTM3U\n${body}`)).toThrow(`"${limit}" limit`);
  });

  it('reads a damaged playlist or refuses it with an HlsError, and can read back what it then writes', () => {
    const junk = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 4 }),
      fc.constantFrom('\n', '"', ',', '#', ':', '@', '{$a}', '99999999999999999', '//['),
    );
    const edits = fc.array(fc.tuple(fc.nat(700), fc.nat(12), junk), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(fc.constantFrom(MEDIA, MULTIVARIANT), edits, (sample, changes) => {
        const source = changes.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample);
        let playlist;
        try {
          playlist = read(source);
        } catch (error) {
          return error instanceof hls.HlsError;
        }
        if (playlist.kind === 'media') return read(passThrough(playlist)).segments.length === playlist.segments.length;
        return read(hls.rewriteMultivariant(playlist, ({ id }) => id)).renditions.length === playlist.renditions.length;
      }),
      { seed: 8216, numRuns: 3000 },
    );
  });
});

describeWithCorpus('public playlists', () => {
  it('keep their segments and every tag when passed through', () => {
    const summary = ({ segments, trailingTags }) => [
      segments.map((it) => [it.sequence, it.uri, it.durationMs, it.tags]),
      trailingTags,
    ];
    const refused = [];
    for (const name of corpusFiles('hls')) {
      let playlist;
      try {
        playlist = read(readCorpus(name));
      } catch (error) {
        refused.push(`${name}: ${error.message}`);
        continue;
      }
      expect(summary(read(passThrough(playlist)))).toEqual(summary(playlist));
    }
    expect(refused).toEqual([]);
  });
});

describe('multivariant playlists', () => {
  const playlist = read(MULTIVARIANT);
  const fills = (media, listed = playlist, profiles = hls.DEFAULT_PROFILES) =>
    listed.renditions
      .map((rendition) => hls.matchProfile(media, profiles, { rendition, playlist: listed }))
      .map((fill) => fill.name ?? fill);
  const ts = parse('#EXTINF:6,', 'a.ts');

  it('rewrites the URI of every rendition and nothing else, and drops steering', () => {
    const text = hls.rewriteMultivariant(playlist, ({ id }) => (id === 'variant-2' ? undefined : `/s/${id}`));
    expect(text.match(/\/s\/[\w-]+/g)).toEqual([
      '/s/audio-0',
      '/s/subtitles-0',
      '/s/variant-0',
      '/s/variant-1',
      '/s/iframes-0',
    ]);
    expect(text).toContain('NAME="English, URI=",URI="/s/audio-0"');
    expect(text).toContain('URI="https://origin.example/live/main/key"');
    expect(text).toContain('INSTREAM-ID="CC1"');
    expect(text).not.toMatch(/STEERING|64000/);
  });

  it('matches each rendition to the nearest profile with the same tracks', () => {
    expect(fills(ts)).toEqual(['ts-audio', 'empty-vtt', 'ts-720p-video', 'ts-360p', 'ts-audio', 'gap']);
  });

  it('never matches TS ads to fMP4 content', () => {
    expect(fills(read(MEDIA))).toEqual(['fmp4-audio', 'gap', 'fmp4-720p-video', 'fmp4-360p', 'fmp4-audio', 'gap']);
    const tsOnly = hls.DEFAULT_PROFILES.filter(({ container }) => container === 'ts');
    expect(() => fills(read(MEDIA), playlist, tsOnly)).toThrow('audio-0 needs');
  });

  it('names a codec that ads are not encoded in', () => {
    expect(() => fills(ts, read(MULTIVARIANT.replace('avc1.64001f', 'hvc1.2.4.L123')))).toThrow(
      'variant-0 uses the codec hvc1',
    );
  });
});

describe('the stream’s clock', () => {
  const playlist = windowOf({ first: 0, count: 5, dated: true });

  it.each([
    [21_500, 4],
    [24_010, 4],
    [24_500, 5],
    [31_000, undefined],
  ])('a splice at %d ms replaces from segment %s', (ms, sequence) => {
    expect(hls.sequenceAt(playlist, { offsetMs: ms })).toBe(sequence);
    expect(hls.sequenceAt(playlist, { dateMs: EPOCH + ms })).toBe(sequence);
  });

  it('takes "now" from the playlist, and reports that without dates an interstitial cannot be placed', () => {
    expect(hls.liveEdgeDateMs(playlist)).toBe(EPOCH + 30_000);
    const interstitial = { id: 'b', startDateMs: EPOCH, durationMs: 1000, assetListUri: '/list' };
    expect(() => hls.renderInterstitialPlaylist(windowOf({ first: 0, count: 5 }), [interstitial])).toThrow(
      /interstitial.*cannot be placed/,
    );
  });
});
