const EVENTS = ['start', 'firstQuartile', 'midpoint', 'thirdQuartile', 'complete', 'pause', 'resume', 'skip'];
const RENDITIONS = [
  [1920, 1080, 6000],
  [1280, 720, 3000],
  [640, 360, 800],
];

/**
 * Returns a typical ad server's answer: about 3 KB of VAST 4.2, with one linear ad and the viewer's id in each tracker.
 */
export function sampleVast(viewer = 'c0ffee00-0000-4000-8000-000000000000'): string {
  const tracker = (event: string): string => `<![CDATA[https://track.example/e?v=${viewer}&e=${event}]]>`;
  const tracking = EVENTS.map((event) => `<Tracking event="${event}">${tracker(event)}</Tracking>`);
  const media = RENDITIONS.map(
    ([width, height, bitrate]) =>
      `<MediaFile delivery="progressive" type="video/mp4" width="${width}" height="${height}" bitrate="${bitrate}">` +
      `<![CDATA[https://cdn.example/boots/${height}.mp4]]></MediaFile>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<VAST version="4.2" xmlns="http://www.iab.com/VAST">
  <Ad id="7301">
    <InLine>
      <AdSystem version="1">Sample</AdSystem>
      <Error>${tracker('error')}</Error>
      <Impression id="main">${tracker('impression')}</Impression>
      <Pricing model="CPM" currency="USD">24.50</Pricing>
      <AdServingId>${viewer}</AdServingId>
      <AdTitle>Winter boots</AdTitle>
      <Advertiser>boots.example</Advertiser>
      <Category authority="https://iabtechlab.com">IAB18-5</Category>
      <Creatives>
        <Creative id="88" sequence="1">
          <Linear skipoffset="00:00:05">
            <TrackingEvents>
              ${tracking.join('\n              ')}
            </TrackingEvents>
            <Duration>00:00:30</Duration>
            <MediaFiles>
              ${media.join('\n              ')}
            </MediaFiles>
            <VideoClicks>
              <ClickTracking>${tracker('click')}</ClickTracking>
              <ClickThrough><![CDATA[https://boots.example/winter]]></ClickThrough>
            </VideoClicks>
          </Linear>
          <UniversalAdId idRegistry="ad-id.org">BOOT0030000H</UniversalAdId>
        </Creative>
      </Creatives>
    </InLine>
  </Ad>
</VAST>
`;
}
