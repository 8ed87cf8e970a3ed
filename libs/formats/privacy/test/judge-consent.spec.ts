import { GppModel, Sections } from '@iabgpp/cmpapi';
import fc from 'fast-check';
import { judgeConsent, privacySchema } from '#formats/privacy';
import { tcString, VENDOR } from './tc-string';

function gppString(sections) {
  const model = new GppModel();
  for (const [section, fields] of Object.entries(sections)) {
    for (const [field, value] of Object.entries(fields)) model.setFieldValue(section, field, value);
  }
  return model.encode();
}

const bits = (value, length) => value.toString(2).padStart(length, '0');
const base64 = (text) =>
  Buffer.from(`${text}${'0'.repeat(24)}`.match(/.{8}/g).map((byte) => parseInt(byte, 2))).toString('base64url');
const reasonsFor = (signals, options) => judgeConsent(privacySchema.parse(signals), options).reasons;

describe('judgeConsent', () => {
  const yes = tcString();
  const no = tcString({ purposes: [1, 2] });
  const europe = (purposes) =>
    gppString({
      tcfeuv2: {
        CmpId: 10,
        PurposeConsents: Array.from({ length: 24 }, (_, n) => n < purposes),
        VendorConsents: [VENDOR],
      },
    });
  const twoStates = gppString({ usca: { SaleOptOut: 1 }, usva: { SaleOptOut: 2 } });

  it.each([
    ['no signals', {}, []],
    ['GDPR with consent', { gdpr: 1, gdpr_consent: yes }, []],
    ['GDPR without the purposes', { gdpr: 1, gdpr_consent: no }, ['gdpr_consent_refused']],
    ['GDPR without the vendor', { gdpr: 1, gdpr_consent: tcString({ vendors: [7] }) }, ['gdpr_consent_refused']],
    ['vendors written as ranges', { gdpr: 1, gdpr_consent: tcString({ vendors: [41, 42, 43, 1200] }) }, []],
    [
      'a vendor that the publisher bars',
      { gdpr: 1, gdpr_consent: tcString({ barredFrom: 4 }) },
      ['gdpr_consent_refused'],
    ],
    ['a bar on a purpose that is not needed', { gdpr: 1, gdpr_consent: tcString({ barredFrom: 2 }) }, []],
    ['GDPR with no string', { gdpr: 1, gdpr_consent: '' }, ['gdpr_consent_missing']],
    ['a macro left unexpanded', { gdpr: 1, gdpr_consent: '${GDPR_CONSENT_42}' }, ['gdpr_consent_unreadable']],
    ['a string cut short', { gdpr: 1, gdpr_consent: yes.slice(0, 30) }, ['gdpr_consent_unreadable']],
    ['a TCF 1 string', { gdpr: 1, gdpr_consent: `B${yes.slice(1)}` }, ['gdpr_consent_unreadable']],
    ['a refusal with no flag', { gdpr_consent: no }, ['gdpr_consent_refused']],
    ['a refusal where GDPR does not apply', { gdpr: 0, gdpr_consent: no }, []],
    ['consent inside GPP', { gpp: europe(4), gpp_sid: '2' }, []],
    ['a refusal inside GPP', { gpp: europe(1) }, ['gdpr_consent_refused']],
    ['the European section named but absent', { gdpr: 0, gpp_sid: '2' }, ['gdpr_consent_missing']],
    ['US privacy, opted out', { us_privacy: '1yyn' }, ['us_opt_out']],
    ['US privacy, not opted out', { us_privacy: '1YNN' }, []],
    ['US privacy, not applicable', { us_privacy: '1---' }, []],
    ['US privacy, unreadable', { us_privacy: 'yes' }, ['signal_unreadable']],
    ['US privacy inside GPP', { gpp: gppString({ uspv1: { OptOutSale: 'Y' } }), gpp_sid: 6 }, ['us_opt_out']],
    ['an opt-out of targeting', { gpp: gppString({ usnat: { TargetedAdvertisingOptOut: 1 } }) }, ['us_opt_out']],
    ['an opt-out of sharing', { gpp: gppString({ usca: { SharingOptOut: 1 } }) }, ['us_opt_out']],
    ['Global Privacy Control', { gpp: gppString({ usnat: { Gpc: true } }) }, ['us_opt_out']],
    [
      'a known child without consent',
      { gpp: gppString({ usva: { KnownChildSensitiveDataConsents: 1 } }) },
      ['us_opt_out'],
    ],
    ['an opt-out in a section that applies', { gpp: twoStates, gpp_sid: '8,9' }, ['us_opt_out']],
    ['an opt-out in a section that does not', { gpp: twoStates, gpp_sid: '9' }, []],
    ['no section applies', { gpp: twoStates, gpp_sid: [-1] }, []],
    ['a US section named but absent', { gpp: twoStates, gpp_sid: '7' }, ['signal_unreadable']],
    ['unreadable GPP', { gpp: 'nonsense' }, ['signal_unreadable']],
    [
      'COPPA and limited tracking, despite consent',
      { gdpr: 1, gdpr_consent: yes, coppa: 1, lmt: 'true' },
      ['coppa', 'limit_ad_tracking'],
    ],
  ])('gives the right verdict on %s', (_name, signals, reasons) => {
    expect(judgeConsent(privacySchema.parse(signals), { vendorId: VENDOR })).toEqual({
      personalData: reasons.length === 0,
      reasons,
    });
  });

  it.each(Sections.SECTION_ORDER.filter((name) => /^us(?!pv1)/.test(name)))('reads the sale opt-out of %s', (name) => {
    expect(reasonsFor({ gpp: gppString({ [name]: { SaleOptOut: 1 } }) })).toEqual(['us_opt_out']);
    expect(reasonsFor({ gpp: gppString({ [name]: { SaleOptOut: 2 } }) })).toEqual([]);
  });

  it('judges one string separately for each vendor, and for an unknown vendor', () => {
    const judge = (vendorId) => judgeConsent({ gdpr: true, gdprConsent: yes }, { vendorId });
    const allowed = { personalData: true, reasons: [] };
    expect(judge(VENDOR)).toEqual(allowed);
    expect(judge(7)).toEqual({ personalData: false, reasons: ['gdpr_consent_refused'] });
    expect(judge(undefined)).toEqual(allowed);
    // This verdict comes from the cache.
    expect(judge(VENDOR)).toEqual(allowed);
  });

  it('goes by the country only when no signal says whether GDPR applies', () => {
    expect(reasonsFor({}, { country: 'de' })).toEqual(['gdpr_consent_missing']);
    expect(reasonsFor({}, { country: 'USA' })).toEqual([]);
    expect(reasonsFor({ gdpr: 0 }, { country: 'DEU' })).toEqual([]);
  });

  describe('with ranges that span every id', () => {
    const start = bits(2, 6) + bits(0, 72) + bits(10, 12) + bits(0, 62) + '1111'.padEnd(61, '0');
    const allIds = bits(500, 12) + `1${bits(1, 16)}${bits(65_535, 16)}`.repeat(500);
    const onlyVendor = bits(VENDOR, 16) + '0' + bits(1, VENDOR);

    it('refuses them as vendor consents', () => {
      const consent = base64(`${start}${bits(65_535, 16)}1${allIds}${bits(0, 29)}`);
      expect(reasonsFor({ consent })).toEqual(['gdpr_consent_unreadable']);
    });

    it('honours them as publisher restrictions', () => {
      const consent = base64(start + onlyVendor + bits(0, 17) + bits(1, 12) + bits(1, 6) + '00' + allIds);
      expect(reasonsFor({ consent }, { firstParty: true })).toEqual([]);
      expect(reasonsFor({ consent })).toEqual(['gdpr_consent_refused']);
      expect(reasonsFor({ consent }, { vendorId: VENDOR })).toEqual(['gdpr_consent_refused']);
    });

    it('refuses them as GPP sections', () => {
      const header = base64(`${bits(3, 6)}${bits(1, 6)}${bits(1, 12)}111${'0'.repeat(50)}11`);
      expect(reasonsFor({ gpp: `${header}~1YNN` })).toEqual(['signal_unreadable']);
    });
  });

  it('gives a verdict on any damaged string', () => {
    const damage = (text, at, patch) => text.slice(0, at) + patch + text.slice(at + patch.length);
    fc.assert(
      fc.property(fc.nat(60), fc.stringMatching(/^[\w~.-]{1,12}$/), (at, patch) => {
        const verdict = judgeConsent({
          gdprConsent: damage(no, at, patch),
          gpp: damage(twoStates, at % 30, patch),
          coppa: true,
        });
        expect(verdict).toEqual({ personalData: false, reasons: expect.arrayContaining(['coppa']) });
      }),
      { seed: 1, numRuns: 1_000 },
    );
  });
});
