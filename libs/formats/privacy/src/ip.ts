import { isIP, isIPv4 } from 'node:net';
import ipaddr from 'ipaddr.js';

const KEPT_IPV4_BYTES = 3;
const KEPT_IPV6_BYTES = 6;

/** An IPv4 address that a dual-stack socket reports as `::ffff:a.b.c.d` comes back as IPv4. A zone is dropped. */
function parseAddress(address: string): number[] | undefined {
  return isIP(address) && ipaddr.isValid(address) ? ipaddr.process(address).toByteArray() : undefined;
}

export function normalizeIp(address: string): string | undefined {
  // Node accepts only one way of writing these.
  if (isIPv4(address)) return address;
  const bytes = parseAddress(address);
  return bytes && ipaddr.fromByteArray(bytes).toString();
}

/** The /24 of an IPv4 address or the /48 of an IPv6 one: enough for a region, too little for a household. */
export function truncateIp(address: string): string | undefined {
  const bytes = parseAddress(address);
  return (
    bytes && ipaddr.fromByteArray(bytes.fill(0, bytes.length === 4 ? KEPT_IPV4_BYTES : KEPT_IPV6_BYTES)).toString()
  );
}
