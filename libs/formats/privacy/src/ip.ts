import { isIP, isIPv4 } from 'node:net';
import ipaddr from 'ipaddr.js';

const KEPT_IPV4_BYTES = 3;
const KEPT_IPV6_BYTES = 6;

/** Returns the bytes of an IP address, without any zone. The dual-stack form `::ffff:a.b.c.d` comes back as IPv4. */
function parseAddress(address: string): number[] | undefined {
  return isIP(address) && ipaddr.isValid(address) ? ipaddr.process(address).toByteArray() : undefined;
}

export function normalizeIp(address: string): string | undefined {
  // Node accepts only one way of writing an IPv4 address, so it is already normal.
  if (isIPv4(address)) return address;
  const bytes = parseAddress(address);
  return bytes && ipaddr.fromByteArray(bytes).toString();
}

/** Returns the /24 of an IPv4 address or the /48 of an IPv6 one, which identifies a region but not a household. */
export function truncateIp(address: string): string | undefined {
  const bytes = parseAddress(address);
  return (
    bytes && ipaddr.fromByteArray(bytes.fill(0, bytes.length === 4 ? KEPT_IPV4_BYTES : KEPT_IPV6_BYTES)).toString()
  );
}
