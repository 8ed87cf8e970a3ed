import { validateHeaderValue } from 'node:http';
import fc from 'fast-check';
import { deviceHeaders, deviceSchema, guessDeviceType, privacySchema, restrictViewer } from '#formats/privacy';

const faultsOf = (result) => result.error?.issues.map((issue) => issue.path[0]);

describe('privacySchema', () => {
  it('reads the names and values of an ad tag, keeping a gdpr of 0', () => {
    const privacy = privacySchema.parse({
      GDPR: '0',
      gdpr_consent: ' CPx ',
      gpp_sid: '7, 8',
      us_privacy: '1ynn',
      coppa: 'False',
      is_lat: 1,
      other: 'x',
    });
    expect(privacy).toEqual({
      gdpr: false,
      gdprConsent: 'CPx',
      gppSid: [7, 8],
      usPrivacy: '1YNN',
      coppa: false,
      lmt: true,
    });
    expect(privacySchema.parse(privacy)).toEqual(privacy);
  });

  it.each([['7_8'], [['7', 8]], ['7,8,']])('reads the sections %j', (gppSid) => {
    expect(privacySchema.parse({ gppSid })).toEqual({ gppSid: [7, 8] });
  });

  it('takes empty and unknown values as absent', () => {
    expect(privacySchema.parse({ gdpr: '', gpp: null, lmt: '-1' })).toEqual({});
  });

  it.each([
    ['gdpr', { gdpr: 'maybe' }],
    ['gppSid', { gpp_sid: 'seven' }],
    ['gpp', { gpp: 'A'.repeat(8193) }],
    ['usPrivacy', { us_privacy: '1YYN', usPrivacy: '1YNN' }],
  ])('names a bad %s', (field, input) => {
    expect(faultsOf(privacySchema.safeParse(input))).toEqual([field]);
  });
});

describe('deviceSchema', () => {
  it.each(
    Object.entries({
      DE: [' de ', 'Germany', 'de-DE', 'en_de', 'de_DE.UTF-8', 'DE-BY'],
      DEU: ['deu'],
      GB: ['uk', 'U.K.', 'United Kingdom', 'en-UK', 'EN-GB', 'GB-ENG', 'Scotland'],
      GR: ['EL', 'el-GR'],
      CZ: ['Czechia', 'czech republic'],
      SE: ['SV-SE'],
      RE: ['Réunion', 'Reunion'],
      US: ['United States', 'es-US', 'US-DE', 'us-ca'],
      CA: ['fr-CA'],
      ZZ: ['zz'],
    }),
  )('reads the country %s from %j', (code, forms) => {
    expect(forms.map((country) => deviceSchema.parse({ country }).country)).toEqual(forms.map(() => code));
  });

  it('brings the usual spellings to one form', () => {
    const device = deviceSchema.parse({
      'User-Agent': 'Roku/DVP-12',
      ip: '::FFFF:203.0.113.9',
      ifa_type: 'RIDA',
      type: 'CTV',
      country: 'us',
      mimes: 'video/MP4, application/x-mpegURL',
      api_frameworks: [7, 'SIMID', '2'],
      omidpn: 'Example',
    });
    expect(device).toEqual({
      ua: 'Roku/DVP-12',
      ip: '203.0.113.9',
      ifaType: 'rida',
      type: 'ctv',
      country: 'US',
      mimes: ['video/mp4', 'application/x-mpegurl'],
      apiFrameworks: ['omid', 'simid', 'vpaid'],
      omidPartnerName: 'Example',
    });
    expect(deviceSchema.parse(device)).toEqual(device);
  });

  it.each([
    ['ip', '203.0.113'],
    ['ua', 'x'.repeat(1025)],
    ['make', 'a\0b'],
    ['model', '\ud800'],
    ['type', 'fridge'],
    ['country', 'U1'],
    ['country', 'Atlantis'],
    ['mimes', Array(33).fill('video/mp4')],
    ['eids', [{ source: 'id.example', uids: [] }]],
  ])('names a bad %s', (field, value) => {
    expect(faultsOf(deviceSchema.safeParse({ [field]: value }))).toEqual([field]);
  });
});

describe('restrictViewer', () => {
  const device = Object.freeze({
    ua: 'Player',
    ip: '203.0.113.9',
    ifa: 'abc',
    ifaType: 'rida',
    eids: [{ source: 'id.example', uids: [{ id: '1' }] }],
  });

  it('passes everything with consent, and no ids without', () => {
    expect(restrictViewer(device, { personalData: true })).toEqual(device);
    expect(restrictViewer(device, { personalData: false })).toStrictEqual({ ua: 'Player', ip: '203.0.113.0' });
  });

  it.each([{ lmt: true }, { ifa: '00000000-0000-0000-0000-000000000000' }])(
    'honours the device saying %j',
    (optOut) => {
      expect(restrictViewer({ ...device, ...optOut }, { personalData: true })).toEqual({
        ua: 'Player',
        ip: '203.0.113.0',
        lmt: optOut.lmt,
      });
    },
  );

  it.each([
    ['2001:db8:85a3:8d3:1319:8a2e:370:7348', '2001:db8:85a3::'],
    ['::ffff:203.0.113.9', '203.0.113.0'],
    ['203.0.113.9, 198.51.100.1', undefined],
  ])('truncates %s to %s', (ip, truncated) => {
    expect(restrictViewer({ ip }, { personalData: false }).ip).toBe(truncated);
  });
});

describe('deviceHeaders', () => {
  it('gives all four headers, and none for what is unknown or not an address', () => {
    expect(deviceHeaders({ ua: 'Player/1', ip: '2001:db8::1' })).toEqual({
      'user-agent': 'Player/1',
      'x-device-user-agent': 'Player/1',
      'x-forwarded-for': '2001:db8::1',
      'x-device-ip': '2001:db8::1',
    });
    expect(deviceHeaders({ ua: '\r\n', ip: '203.0.113.9\r\nCookie: a' })).toEqual({});
  });

  it('keeps line breaks and other scripts as text', () => {
    expect(deviceHeaders({ ua: 'TV é视\r\nCookie: a' })['user-agent']).toBe('TV %C3%A9%E8%A7%86 Cookie: a');
  });

  it('makes a legal header of any text', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), (ua) =>
        validateHeaderValue('user-agent', deviceHeaders({ ua: `x${ua}` })['user-agent']),
      ),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('guessDeviceType', () => {
  it.each([
    ['ctv', 'Roku/DVP-12.5 (12.5.0.4178)'],
    ['ctv', 'Mozilla/5.0 (SMART-TV; Linux; Tizen 6.0) AppleWebKit/537.36 TV Safari/537.36'],
    ['ctv', 'Mozilla/5.0 (Linux; Android 9; AFTMM) AppleWebKit/537.36 Chrome/108.0 Mobile Safari/537.36'],
    ['ctv', 'AppleCoreMedia/1.0.0.21K69 (Apple TV; U; CPU OS 17_1 like Mac OS X; en_us)'],
    ['ctv', 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; Xbox; Xbox One) Edge/44'],
    ['tablet', 'Mozilla/5.0 (iPad; CPU OS 17_1 like Mac OS X) Mobile/15E148'],
    ['tablet', 'Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/120.0 Safari/537.36'],
    ['phone', 'Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/120.0 Mobile Safari/537.36'],
    ['phone', 'AppleCoreMedia/1.0.0.21B91 (iPhone; U; CPU OS 17_1 like Mac OS X; en_gb)'],
    ['desktop', 'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) Safari/605.1.15'],
    [undefined, 'Dalvik/2.1.0 (Linux; U; Android 13; Unknown Build/1)'],
    [undefined, undefined],
  ])('gives %s for %s', (type, ua) => {
    expect(guessDeviceType(ua)).toBe(type);
  });
});
