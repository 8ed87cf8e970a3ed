import * as ipaddr from 'ipaddr.js';
import { isIP } from 'node:net';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

const GLOBAL_UNICAST = ipaddr.IPv6.parseCIDR('2000::/3');
const NAT64 = ipaddr.IPv6.parseCIDR('64:ff9b::/96');
const HOST_AND_PORT = /^(\[[^\]]+\]|[^:/@?#*\s]+)(?::(\d{1,5}))?$/;

/** Parses an address. An IPv4-mapped or NAT64 address (RFC 6052 §2.1) gives the IPv4 address that it leads to. */
function parseDestination(text: string): Address {
  const address = ipaddr.process(text);
  if (address instanceof ipaddr.IPv6 && address.match(NAT64)) return new ipaddr.IPv4(address.toByteArray().slice(12));
  return address;
}

export function isPublicAddress(text: string): boolean {
  const address = parseDestination(text);
  return address.range() === 'unicast' && (address instanceof ipaddr.IPv4 || address.match(GLOBAL_UNICAST));
}

/** Returns the host without IPv6 brackets or a trailing dot. `URL` has already normalized any IPv4 spelling. */
export const bareHost = (url: URL): string => url.hostname.replace(/^\[|[\].]$/g, '');

export const portOf = (url: URL): number => Number(url.port || (url.protocol === 'https:' ? 443 : 80));

/** Decides where third-party URLs may lead: to public addresses, and to what the operator allowed. */
export class AddressGuard {
  private readonly names: { name: string; port?: number }[] = [];
  private readonly ranges: { range: [Address, number]; port?: number }[] = [];

  /** Each entry is a host or an address, with or without a port, or a CIDR range. */
  constructor(allowHosts: readonly string[]) {
    for (const entry of allowHosts) this.allow(entry.trim());
  }

  allowsName(name: string, port: number): boolean {
    return this.names.some((allowed) => allowed.name === name && (allowed.port ?? port) === port);
  }

  allowsAddress(text: string, port: number): boolean {
    if (isPublicAddress(text)) return true;
    const address = parseDestination(text);
    return this.ranges.some(
      (allowed) =>
        (allowed.port ?? port) === port && allowed.range[0].kind() === address.kind() && address.match(allowed.range),
    );
  }

  private allow(entry: string): void {
    if (ipaddr.isValidCIDR(entry)) {
      this.ranges.push({ range: ipaddr.parseCIDR(entry) });
      return;
    }
    const [, host, digits] = HOST_AND_PORT.exec(isIP(entry) === 6 ? `[${entry}]` : entry) ?? [];
    const port = digits === undefined ? undefined : Number(digits);
    if (host === undefined || !URL.canParse(`http://${host}:${port ?? 80}`)) {
      const shown = entry.replace(/[^/]*@/, '');
      throw new RangeError(`BREAKWATER_ALLOW_HOSTS: "${shown}" is not a host, a host:port or a CIDR range`);
    }
    const name = bareHost(new URL(`http://${host}`));
    if (isIP(name)) {
      const address = parseDestination(name);
      this.ranges.push({ range: [address, address.toByteArray().length * 8], port });
    } else {
      this.names.push({ name, port });
    }
  }
}
