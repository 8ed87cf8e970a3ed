import { channelInputSchema, channelSettingsSchema, keepSecrets, withoutSecrets } from '#domain/channels';

const bidder = { id: 'dsp', url: 'https://dsp.example/bid', headers: { authorization: 'Bearer hunter2' } };
const stored = channelSettingsSchema.parse({ hmacKey: 'hunter2', bidders: [bidder] });
const overTheWire = (value) => channelInputSchema.parse(JSON.parse(JSON.stringify(value)));

describe('channel settings', () => {
  it('have a default for every field that is needed', () => {
    expect(channelSettingsSchema.parse({})).toMatchObject({ currency: 'USD', prefetch: { lead: '60s', margin: '2s' } });
  });

  it.each([
    [{ adserver: [] }, 'adserver'],
    [{ prefetch: { lead: '2s' } }, 'less than lead'],
    [{ bidders: [bidder, bidder] }, 'distinct ids'],
    [{ bidders: [{ id: 'a', url: 'file:///etc/passwd' }] }, 'http or https'],
    [{ bidders: [{ id: 'a', url: 'https://user:pass@dsp.example/' }] }, 'no credentials'],
    [{ bidders: [{ ...bidder, headers: { a: 'b\r\nc: d' } }] }, 'printable ASCII'],
  ])('refuse %j', (input, fault) => {
    expect(() => channelSettingsSchema.parse(input)).toThrow(fault);
  });
});

describe('secrets', () => {
  it('are not read back', () => {
    expect(JSON.stringify(withoutSecrets(stored))).not.toContain('hunter2');
  });

  it('survive reading a channel and putting it back', () => {
    expect(keepSecrets(overTheWire(withoutSecrets(stored)), stored)).toEqual(stored);
  });

  it('are removed when new settings leave out hmacKeySet and headersSet', () => {
    const replaced = keepSecrets(overTheWire({ bidders: [{ id: 'dsp', url: bidder.url }] }), stored);
    expect(JSON.stringify(replaced)).not.toContain('hunter2');
  });

  it('do not follow a source to another host', () => {
    const moved = { id: 'dsp', url: 'https://other.example/bid', headersSet: ['authorization'] };
    expect(keepSecrets(overTheWire({ bidders: [moved] }), stored).bidders[0].headers).toBeUndefined();
  });
});
