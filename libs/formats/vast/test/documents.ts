import { readVast } from '#formats/vast';

export const vast = (ads = '', version = '4.2') => `<VAST version="${version}">${ads}</VAST>`;

export const mediaFile = (type = 'video/mp4', attributes = '', url = 'https://cdn.example/a.mp4') =>
  `<MediaFile delivery="progressive" type="${type}" width="640" height="360" ${attributes}>${url}</MediaFile>`;

const trackers = (id) =>
  `<Impression>https://t.example/${id}/imp</Impression><Error>https://t.example/${id}/err?c=[ERRORCODE]</Error>`;

const linearTrackers = (id) =>
  `<TrackingEvents><Tracking event="start">https://t.example/${id}/start</Tracking></TrackingEvents>` +
  `<VideoClicks><ClickTracking>https://t.example/${id}/click</ClickTracking></VideoClicks>`;

const sequenced = (sequence) => (sequence === undefined ? '' : ` sequence="${sequence}"`);

export function inline(
  id,
  {
    sequence,
    duration = '00:00:15',
    media = mediaFile(),
    body = '',
    linear = '',
    creatives = '',
    adSystem = 'Test',
  } = {},
) {
  return `<Ad id="${id}"${sequenced(sequence)}><InLine><AdSystem>${adSystem}</AdSystem><AdTitle>${id}</AdTitle>${trackers(id)}${body}
    <Creatives><Creative><Linear><Duration>${duration}</Duration>${linearTrackers(id)}${linear}<MediaFiles>${media}</MediaFiles></Linear></Creative>${creatives}</Creatives>
  </InLine></Ad>`;
}

export function wrapper(id, url, { sequence, attributes = '', body = trackers(id), creatives = '' } = {}) {
  return `<Ad id="${id}"${sequenced(sequence)}><Wrapper ${attributes}><AdSystem>Test</AdSystem>${body}
    <VASTAdTagURI><![CDATA[${url}]]></VASTAdTagURI>
    <Creatives><Creative><Linear>${linearTrackers(id)}</Linear></Creative>${creatives}</Creatives>
  </Wrapper></Ad>`;
}

export const verification = (vendor) =>
  `<AdVerifications><Verification vendor="${vendor}">
    <JavaScriptResource apiFramework="omid" browserOptional="true">https://om.example/${vendor}.js</JavaScriptResource>
    <TrackingEvents><Tracking event="verificationNotExecuted">https://om.example/no?r=[REASON]</Tracking></TrackingEvents>
    <VerificationParameters><![CDATA[{"a":1}]]></VerificationParameters>
  </Verification></AdVerifications>`;

export const adsIn = (xml) => readVast(xml).entries.map(({ ad }) => ad);

export const adOf = (options) => adsIn(vast(inline('a', options)))[0];

/** A document that has every element and attribute of the model at least once. */
export const EVERYTHING = vast(`<Ad id="all" sequence="1" adType="video" conditionalAd="false"><InLine>
  <AdSystem version="9">Test</AdSystem><AdTitle>Fish &amp; chips</AdTitle><AdServingId>s-1</AdServingId>
  <Description>Hot</Description><Advertiser>Chippy</Advertiser><Expires>60</Expires>
  <Category authority="https://iabtechlab.com">IAB8-5</Category><Pricing model="CPM" currency="usd">12.50</Pricing>
  <Survey type="text/html">https://t.example/survey</Survey>
  <Impression id="i">https://t.example/imp</Impression><Error>https://t.example/e1</Error><Error>https://t.example/e2</Error>
  <ViewableImpression id="v"><Viewable>https://t.example/v</Viewable><NotViewable>https://t.example/nv</NotViewable><ViewUndetermined>https://t.example/vu</ViewUndetermined></ViewableImpression>
  ${verification('one')}
  <AdVerifications><Verification vendor="two"><ExecutableResource apiFramework="x" type="y">https://om.example/x</ExecutableResource></Verification></AdVerifications>
  <Extensions><Extension type="geo"><g:Country xmlns:g="urn:geo" code="se">Sweden</g:Country></Extension></Extensions>
  <Creatives>
    <Creative id="c" adId="ad" sequence="1" apiFramework="SIMID">
      <UniversalAdId idRegistry="ad-id.org">FISH0001</UniversalAdId><UniversalAdId idRegistry="clearcast">F/1</UniversalAdId>
      <CreativeExtensions><CreativeExtension type="t"><Note>n</Note></CreativeExtension></CreativeExtensions>
      <Linear skipoffset="25%">
        <Duration>00:00:30.030</Duration><AdParameters xmlEncoded="false"><![CDATA[{"k":"<v>"}]]></AdParameters>
        <TrackingEvents>
          <Tracking event="start">https://t.example/start</Tracking><Tracking event="progress" offset="00:00:07.250">https://t.example/progress</Tracking>
          <Tracking event="playerExpand">https://t.example/expand</Tracking><Tracking event="loaded">https://t.example/loaded</Tracking>
        </TrackingEvents>
        <VideoClicks><ClickThrough id="ct">https://shop.example/</ClickThrough><ClickTracking id="k">https://t.example/click</ClickTracking><CustomClick>https://t.example/custom</CustomClick></VideoClicks>
        <MediaFiles>
          ${mediaFile('video/mp4', 'id="m" codec="avc1" bitrate="800" minBitrate="700" maxBitrate="900" fileSize="3000000" mediaType="2D" scalable="1" maintainAspectRatio="true"')}
          <Mezzanine delivery="progressive" type="video/quicktime" width="1920" height="1080">https://cdn.example/a.mov</Mezzanine>
          <InteractiveCreativeFile type="text/html" apiFramework="SIMID" variableDuration="true">https://cdn.example/simid.html</InteractiveCreativeFile>
          <ClosedCaptionFiles><ClosedCaptionFile type="text/vtt" language="sv">https://cdn.example/sv.vtt</ClosedCaptionFile></ClosedCaptionFiles>
        </MediaFiles>
        <Icons><Icon program="AdChoices" width="20" height="20" xPosition="left" yPosition="10" offset="00:00:01" duration="00:00:05" pxratio="1.5" apiFramework="none">
          <StaticResource creativeType="image/png">https://cdn.example/i.png</StaticResource><IconViewTracking>https://t.example/icon</IconViewTracking>
          <IconClicks><IconClickThrough>https://why.example/</IconClickThrough><IconClickTracking id="ic">https://t.example/icon-click</IconClickTracking>
            <IconClickFallbackImages><IconClickFallbackImage width="400" height="150"><AltText>Why</AltText><StaticResource>https://cdn.example/why.png</StaticResource></IconClickFallbackImage></IconClickFallbackImages>
          </IconClicks>
        </Icon><Icon program="Other" width="1" height="1" xPosition="right" yPosition="top"><IFrameResource>https://cdn.example/i.html</IFrameResource></Icon></Icons>
      </Linear>
      <CompanionAds required="any"><Companion id="b" width="300" height="250" assetWidth="600" assetHeight="500" expandedWidth="600" expandedHeight="500" adSlotId="side" pxratio="2" renderingMode="end-card">
        <HTMLResource><![CDATA[<b>Hi</b>]]></HTMLResource><StaticResource creativeType="image/png">https://cdn.example/b.png</StaticResource>
        <AltText>Banner</AltText><AdParameters>p=1</AdParameters><CompanionClickThrough>https://shop.example/b</CompanionClickThrough>
        <CompanionClickTracking id="bc">https://t.example/banner-click</CompanionClickTracking>
        <TrackingEvents><Tracking event="creativeView">https://t.example/banner</Tracking></TrackingEvents>
      </Companion></CompanionAds>
      <NonLinearAds><TrackingEvents><Tracking event="close">https://t.example/close</Tracking></TrackingEvents>
        <NonLinear id="o" width="480" height="70" expandedWidth="480" expandedHeight="300" scalable="true" maintainAspectRatio="false" minSuggestedDuration="00:00:10">
          <IFrameResource>https://cdn.example/o.html</IFrameResource><NonLinearClickThrough>https://shop.example/o</NonLinearClickThrough>
          <NonLinearClickTracking id="oc">https://t.example/overlay-click</NonLinearClickTracking>
      </NonLinear></NonLinearAds>
    </Creative>
  </Creatives>
</InLine></Ad>`);
