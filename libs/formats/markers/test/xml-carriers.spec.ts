import { DashWatcher, readEsamEvent, scanDash, scanEmsg, writeEsamReply } from '#formats/markers';
import { decodeCue } from '#formats/scte35';
import { attribute, child, childText, parseXml } from '#formats/xml';
import { at, base64, binaryEvent, codes, cueIn, cueOut, emsg, esam, eventStream, mpd, spans, T0 } from './samples';

const period = (events, attributes = '') => `<Period ${attributes}>${eventStream(events)}</Period>`;

describe('an MPD', () => {
  it('places an event by period start, timescale and offset', () => {
    const stream = eventStream(
      binaryEvent(cueOut(1), 'presentationTime="62000" duration="30000"'),
      'timescale="1000" presentationTimeOffset="50000"',
    );
    const { markers } = scanDash(mpd(`<Period start="PT3M20S">${stream}</Period>`, `availabilityStartTime="${at(0)}"`));
    expect(markers).toMatchObject([{ kind: 'out', offsetMs: 212_000, startMs: T0 + 212_000, durationMs: 30_000 }]);
  });

  it('starts a period where the one before ends, and names one that cannot be placed', () => {
    const event = binaryEvent(cueOut(1, 10), '');
    const { breaks, faults } = scanDash(
      mpd(`<Period duration="P0Y0M0DT1M"/>${period(event)}${period(event, 'id="c"')}`),
    );
    expect(spans(breaks)).toEqual([[60, 70]]);
    expect(faults).toMatchObject([{ code: 'MISSING_VALUE', where: 'period "c", event 1' }]);
  });

  it('loses only the faulty events, and ignores other schemes', () => {
    const events = [
      binaryEvent(cueOut(1), 'presentationTime="soon"'),
      binaryEvent(cueOut(2).subarray(0, 12), ''),
      '<Event><SpliceInfoSection><SpliceInsert spliceEventId="3" outOfNetworkIndicator="maybe"/></SpliceInfoSection></Event>',
      `<Event presentationTime="9" messageData="${base64(cueOut(4))}"/>`,
    ];
    const foreign = '<EventStream schemeIdUri="urn:example"><Event>x</Event></EventStream>';
    const { markers, faults } = scanDash(mpd(`<Period>${foreign}${eventStream(events.join(''))}</Period>`));
    expect(markers).toMatchObject([{ id: '4', offsetMs: 9000 }]);
    expect(codes(faults)).toEqual(['BAD_VALUE', 'CUE_TRUNCATED', 'CUE_INVALID_FIELD']);
  });

  it('turns a cue written as elements into its binary form', () => {
    const section = `<s:SpliceInfoSection ptsAdjustment="10"><s:TimeSignal><s:SpliceTime ptsTime="8000000000"/></s:TimeSignal>
      <s:SegmentationDescriptor segmentationEventId="9" segmentationDuration="900000">
        <s:DeliveryRestrictions webDeliveryAllowedFlag="false"/>
        <s:SegmentationUpid segmentationUpidType="3" segmentationUpidFormat="text" segmentationTypeId="52">ABCD</s:SegmentationUpid>
        <s:SegmentationUpid segmentationUpidType="12" formatIdentifier="1094929733">009fff</s:SegmentationUpid>
      </s:SegmentationDescriptor></s:SpliceInfoSection>`;
    const [marker] = scanDash(mpd(period(`<Event>${section}</Event>`))).markers;
    expect(marker.signal).toMatchObject({
      ptsTicks: 8_000_000_010,
      durationTicks: 900_000,
      upid: { text: 'Ad-ID ABCD; MPU ACME:0x009FFF' },
    });
    expect(decodeCue(marker.scte35).descriptors[0].deliveryRestrictions.webDeliveryAllowedFlag).toBe(false);
  });

  it('gives each event once to a watcher', () => {
    const [out, back] = [
      binaryEvent(cueOut(1, 30), 'id="1" presentationTime="10"'),
      binaryEvent(cueIn(1), 'id="2" presentationTime="30"'),
    ];
    const watcher = new DashWatcher();
    const polls = [out, out, out + back, back].map((events) =>
      watcher.poll(mpd(period(events), 'minimumUpdatePeriod="PT2S"')),
    );
    expect(polls.map(({ markers }) => markers.map(({ kind }) => kind))).toEqual([['out'], [], ['in'], []]);
    expect(polls[0]).toMatchObject({ minimumUpdatePeriodMs: 2000, ended: false });
  });

  it.each([
    ['MARKERS_WRONG_DOCUMENT', '<VAST/>'],
    ['MARKERS_UNREADABLE', '<MPD><Period>'],
    ['MARKERS_TOO_LARGE', mpd(period('<Event/>'.repeat(10_001)))],
  ])('is refused with %s', (code, input) => {
    expect(() => scanDash(input)).toThrow(expect.objectContaining({ name: 'MarkerError', code }));
  });
});

describe('in-band events', () => {
  const cue = cueOut(1);

  it('version 0 counts from the segment, and version 1 does not', () => {
    const styp = Buffer.from('\0\0\0\x0cstypmsdh', 'latin1');
    const segment = Buffer.concat([
      styp,
      emsg({ version: 0, time: 2000, cue, duration: 5000 }),
      emsg({ version: 1, time: 62_000, cue }),
    ]);
    const times = (segmentTimeMs) => scanEmsg(segment, segmentTimeMs).markers.map(({ offsetMs }) => offsetMs);
    expect(times(60_000)).toEqual([62_000, 62_000]);
    expect(times(54_000)).toEqual([56_000, 62_000]);
    expect(scanEmsg(segment, 0).markers.map(({ durationMs }) => durationMs)).toEqual([5000, undefined]);
  });

  it('keep 64-bit times, skip other schemes and name a cut box', () => {
    const late = emsg({ version: 1, time: 2 ** 40, cue });
    const segment = Buffer.concat([
      emsg({ version: 0, time: 0, cue, scheme: 'urn:example' }),
      late,
      late.subarray(0, 30),
    ]);
    expect(scanEmsg(segment, 0)).toMatchObject({
      markers: [{ offsetMs: 2 ** 40 }],
      faults: [{ code: 'DAMAGED_STREAM' }],
    });
  });
});

describe('an ESAM event', () => {
  it('gives a marker at its UTC point, and a reply that passes the cue on', () => {
    const cue = base64(cueOut(7, 30));
    const event = readEsamEvent(esam(`<s:BinaryData signalType="SCTE35">\n ${cue}\n</s:BinaryData>`));
    expect(event).toMatchObject({
      markers: [{ kind: 'out', id: '7', startMs: T0 + 8000, durationMs: 30_000, scte35: cue }],
      faults: [],
    });

    const reply = parseXml(writeEsamReply(event));
    const signal = child(reply, 'ResponseSignal');
    expect(reply.name).toBe('SignalProcessingNotification');
    expect(attribute(child(reply, 'StatusCode'), 'classCode')).toBe('0');
    expect(signal.attributes).toEqual({
      action: 'noop',
      acquisitionPointIdentity: 'cup & "final"',
      acquisitionSignalID: 's1',
    });
    expect(attribute(child(signal, 'UTCPoint'), 'utcPoint')).toBe(at(8));
    expect(childText(signal, 'BinaryData')).toBe(cue);
  });

  it.each([
    [
      6,
      '<s:SegmentationDescriptorInfo segmentEventId="9" segmentTypeId="52" upidType="8" upid="000000002CA0A18A" duration="PT1M"/>',
    ],
    [5, '<s:SpliceInsert spliceEventID="9" outOfNetworkIndicator="true" duration="PT60S"/>'],
  ])('may hold command %i already parsed', (type, content) => {
    const times =
      '<s:StreamTimes><s:StreamTime timeType="HLS" timeValue="1"/><s:StreamTime timeType="PTS" timeValue="900"/></s:StreamTimes>';
    const event = readEsamEvent(
      esam(`<s:SCTE35PointDescriptor spliceCommandType="${type}">${content}</s:SCTE35PointDescriptor>${times}`),
    );
    expect(event.markers).toMatchObject([{ kind: 'out', id: '9', durationMs: 60_000, signal: { ptsTicks: 900 } }]);
    expect(
      child(child(parseXml(writeEsamReply(event)), 'ResponseSignal'), 'SCTE35PointDescriptor').children,
    ).toHaveLength(1);
  });

  it('cannot put markup into the reply', () => {
    const event = readEsamEvent(esam('<s:BinaryData><![CDATA[</sig:BinaryData><Extra/>]]></s:BinaryData>'));
    expect(codes(event.faults)).toEqual(['CUE_BAD_TEXT']);
    expect(childText(child(parseXml(writeEsamReply(event)), 'ResponseSignal'), 'BinaryData')).toBe(
      '</sig:BinaryData><Extra/>',
    );
  });

  it('is refused when it has no signal', () => {
    expect(() => readEsamEvent('<SignalProcessingEvent/>')).toThrow('the event has no AcquiredSignal');
  });
});
