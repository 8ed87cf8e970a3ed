import { durationMsOf, linearsOf, playableAd, trackingOfWholeAd, withQuartileTrackers } from '#formats/vast';
import { adOf, mediaFile } from './documents';

const second = (seconds, tracking = '', media = mediaFile()) =>
  `<Creative><Linear><Duration>00:00:${seconds}</Duration><TrackingEvents>${tracking}</TrackingEvents>
   <MediaFiles>${media}</MediaFiles></Linear></Creative>`;

describe('an ad with several linear creatives', () => {
  it('is as long as those that the player can run', () => {
    const ad = adOf({
      creatives: second(10) + second(30, '', mediaFile('application/javascript', 'apiFramework="VPAID"')),
    });
    expect(durationMsOf(ad)).toBe(55_000);
    expect(durationMsOf(playableAd(ad, {}).ad)).toBe(25_000);
  });

  it('reports each quartile of the whole once, and never early', () => {
    const ad = withQuartileTrackers(adOf({ creatives: second(45) }), (event) => `ours:${event}`);
    const ours = linearsOf(ad).map(({ tracking }) =>
      tracking.filter(({ url }) => url.startsWith('ours:')).map(({ event, url }) => `${event} ${url}`),
    );
    expect(ours).toEqual([
      ['start ours:start', 'complete ours:firstQuartile'],
      ['midpoint ours:midpoint', 'thirdQuartile ours:thirdQuartile', 'complete ours:complete'],
    ]);
  });

  it("names a later creative's events as those of the whole", () => {
    const events = ['event="start"', 'event="progress" offset="00:00:20"', 'event="COMPLETE"', 'event="pause"'];
    const ad = adOf({
      creatives: second(45, events.map((each) => `<Tracking ${each}>https://t.example/</Tracking>`).join('')),
    });
    expect(trackingOfWholeAd(ad).map(({ event }) => event)).toEqual([
      'start',
      'firstQuartile',
      'thirdQuartile',
      'complete',
      'pause',
    ]);
  });
});
