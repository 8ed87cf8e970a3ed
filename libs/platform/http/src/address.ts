import ipaddr from 'ipaddr.js';
import { BlockList, isIP, isIPv4 } from 'node:net';

/** Some load balancers put the client's port in `X-Forwarded-For`. */
const WITH_PORT = /^(?:\[([^\]]{1,64})\](?::\d{1,5})?|([\d.]{7,15}):\d{1,5})$/;
const MAPPED_PREFIX = '::ffff:';

/** Normalizes an IP address, unwrapping IPv4 from a dual-stack socket. Returns undefined if the text is no address. */
export function normalizeAddress(text = ''): string | undefined {
  const unmapped = text.startsWith(MAPPED_PREFIX) ? text.slice(MAPPED_PREFIX.length) : text;
  if (isIPv4(unmapped)) return unmapped;
  const [, inBrackets, beforePort] = WITH_PORT.exec(text) ?? [];
  const [address = ''] = (inBrackets ?? beforePort ?? text).split('%', 1);
  return isIP(address) && ipaddr.isValid(address) ? ipaddr.process(address).toString() : undefined;
}

/**
 * Returns the key under which rate limits count an address, or undefined for loopback, which has no limit. An IPv6
 * subscriber can use any address of a /64, so the /64 is the key. Behind NAT64 (RFC 6052) all IPv4 clients are in one
 * /64, so there the IPv4 address is the key.
 */
export function toSubscriberKey(text: string | undefined): string | undefined {
  const address = normalizeAddress(text) ?? 'unknown';
  if (address.startsWith('127.') || address === '::1') return undefined;
  if (!address.includes(':')) return address;
  const ipv6 = ipaddr.IPv6.parse(address);
  const isNat64 = address.startsWith('64:ff9b:') && ipv6.range() === 'rfc6052';
  return isNat64 ? ipv6.toByteArray().slice(-4).join('.') : ipv6.parts.slice(0, 4).join(':');
}

const familyOf = (address: string) => (address.includes(':') ? 'ipv6' : 'ipv4');
const compiled = new WeakMap<readonly string[], BlockList>();

function compile(ranges: readonly string[]): BlockList {
  const list = new BlockList();
  for (const range of ranges) {
    const [address = '', bits] = range.split('/');
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  compiled.set(ranges, list);
  return list;
}

/** Whether the address is in a list of addresses and CIDR ranges. */
export function isAddressInRanges(text: string | undefined, ranges: readonly string[]): boolean {
  const address = normalizeAddress(text);
  return address !== undefined && (compiled.get(ranges) ?? compile(ranges)).check(address, familyOf(address));
}
