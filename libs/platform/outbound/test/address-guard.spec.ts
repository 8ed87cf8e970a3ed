import fc from 'fast-check';
import { AddressGuard, isPublicAddress } from '../src/address-guard';

// Nothing here connects anywhere: these are judgements of text.
describe('isPublicAddress', () => {
  it.each(
    `0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.255.255.254 169.254.169.254 172.16.0.1 172.31.255.255 192.0.0.8
     192.168.1.1 198.18.0.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fec0::1 fd00::1
     ff02::1 ::ffff:10.0.0.1 ::ffff:7f00:1 ::7f00:1 ::ffff:0:a00:1 64:ff9b::a00:1 64:ff9b:1::808:808 2002:7f00:1::
     2001::1 2001:db8::1 4000::1`.split(/\s+/),
  )('refuses %s', (address) => expect(isPublicAddress(address)).toBe(false));

  it.each(['8.8.8.8', '172.32.0.1', '100.128.0.1', '2606:4700::1111', '::ffff:8.8.8.8', '64:ff9b::808:808'])(
    'accepts %s',
    (address) => expect(isPublicAddress(address)).toBe(true),
  );

  it('judges an IPv4 address the same inside an IPv6 one', () => {
    const agrees = (v4, prefix) => isPublicAddress(prefix + v4) === isPublicAddress(v4);
    fc.assert(fc.property(fc.ipV4(), fc.constantFrom('::ffff:', '64:ff9b::'), agrees), { seed: 1, numRuns: 1000 });
  });
});

describe('allowHosts', () => {
  const guard = new AddressGuard([
    ' Ads.Internal. ',
    'cdn.internal:80',
    '10.1.0.0/16',
    '192.168.0.5:8080',
    '::1',
    '[fd00::5]:81',
  ]);

  it.each([
    ['ads.internal', 1234, true],
    ['sub.ads.internal', 80, false],
    ['cdn.internal', 80, true],
    ['cdn.internal', 443, false],
  ])('the name %s on port %d: %s', (name, port, allowed) => expect(guard.allowsName(name, port)).toBe(allowed));

  it.each([
    ['10.1.255.1', 80, true],
    ['::ffff:10.1.0.1', 80, true],
    ['10.2.0.1', 80, false],
    ['192.168.0.5', 8080, true],
    ['192.168.0.5', 22, false],
    ['::1', 80, true],
    ['fd00::5', 81, true],
    ['fd00::5', 82, false],
  ])('the address %s on port %d: %s', (address, port, allowed) =>
    expect(guard.allowsAddress(address, port)).toBe(allowed),
  );

  it.each(['http://ads.internal', '10.0.0.0/33', '*.internal', 'host:99999', 'a b'])(
    'refuses the entry %s',
    (entry) => {
      expect(() => new AddressGuard([entry])).toThrow(`"${entry}" is not a host`);
    },
  );
});
