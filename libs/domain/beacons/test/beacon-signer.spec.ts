import fc from 'fast-check';
import { BeaconSigner } from '#domain/beacons';
import { newSessionId } from '#domain/sessions';

const now = Date.UTC(2030, 0, 1);
const sessionId = newSessionId(77, now, Buffer.alloc(16, 0xfb));
const slot = { kind: 'slot', sessionId, breakKey: '12', slot: 2 };
const signer = new BeaconSigner('new key', ['old key']);

describe('BeaconSigner', () => {
  it('gives back any subject, from a token that is safe in a path', () => {
    const text = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 12 });
    const subjects = fc.oneof(
      fc.record({ kind: fc.constant('slot'), sessionId: fc.constant(sessionId), breakKey: text, slot: fc.nat(255) }),
      fc.record({
        kind: fc.constant('sale'),
        saleId: text,
        network: text,
        day: fc.nat(),
        sourceKind: fc.constant('campaign'),
        sourceId: text,
        creativeId: text,
      }),
    );
    fc.assert(
      fc.property(subjects, (subject) => {
        const token = signer.sign(subject, now);
        expect(token).toMatch(/^[\w.-]+$/);
        expect(signer.verify(token, now)).toEqual({ subject });
      }),
      { seed: 1 },
    );
  });

  it('refuses a token with any one character changed', () => {
    const token = signer.sign(slot, now);
    const altered = [...token].map((char, at) => token.slice(0, at) + (char === '1' ? '2' : '1') + token.slice(at + 1));
    expect(new Set(altered.map((each) => signer.verify(each, now).fault))).toEqual(new Set(['forged']));
  });

  it('tells an expired token from a forged one', () => {
    expect(signer.verify(signer.sign(slot, now), now + 1)).toEqual({ fault: 'expired' });
  });

  it('accepts a previous key and no other', () => {
    expect(signer.verify(new BeaconSigner('old key').sign(slot, now), now)).toEqual({ subject: slot });
    expect(signer.verify(new BeaconSigner('other key').sign(slot, now), now)).toEqual({ fault: 'forged' });
  });
});
