import { LRUCache } from 'lru-cache';
import type { LookupAddress } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import { type AddressGuard, bareHost, portOf } from './address-guard';
import { OriginPool } from './origin-pool';
import { OutboundError } from './outbound-error';
import type { Trust } from './request';

export type Resolve = (hostname: string) => Promise<LookupAddress[]>;

const MAX_ORIGINS = 1_000;
const DNS_TTL_MS = 30_000;

function refusal(url: URL): OutboundError {
  const reason = `${url.host} is not a public address. To allow it, add it to BREAKWATER_ALLOW_HOSTS`;
  return new OutboundError('REFUSED_ADDRESS', reason);
}

/** Keeps a pool for each origin and level of trust, so that a third-party URL never uses an unchecked connection. */
export class ConnectionManager {
  private readonly pools = new LRUCache<string, OriginPool>({ max: MAX_ORIGINS, dispose: (pool) => pool.retire() });
  private readonly addresses: LRUCache<string, LookupAddress[]>;

  constructor(
    private readonly guard: AddressGuard,
    resolve: Resolve,
    private readonly maxPerOrigin: number,
  ) {
    this.addresses = new LRUCache({
      max: MAX_ORIGINS * 4,
      ttl: DNS_TTL_MS,
      fetchMethod: (hostname) => resolve(hostname),
      ignoreFetchAbort: true,
    });
  }

  poolFor(url: URL, trust: Trust): OriginPool {
    const key = `${trust} ${url.origin}`;
    let pool = this.pools.get(key);
    if (!pool) {
      pool = new OriginPool(url.origin, this.lookupFor(url, trust), this.maxPerOrigin);
      this.pools.set(key, pool);
    }
    return pool;
  }

  close(): void {
    this.pools.clear();
  }

  /**
   * Builds a DNS lookup that returns only allowed addresses. The socket connects to those very addresses, so a name
   * cannot change its address between the check and the connection.
   */
  private lookupFor(url: URL, trust: Trust): LookupFunction {
    const [host, port] = [bareHost(url), portOf(url)];
    const trusted = trust === 'operator' || this.guard.allowsName(host, port);
    const allows = (address: string): boolean => trusted || this.guard.allowsAddress(address, port);
    // A socket looks nothing up when it is given an address.
    if (isIP(host) && !allows(host)) throw refusal(url);
    return (hostname, _options, callback) => {
      this.addresses.fetch(hostname).then(
        (found = []) => {
          const allowed = found.filter(({ address }) => allows(address));
          callback(allowed.length > 0 ? null : refusal(url), allowed);
        },
        (error: Error) => callback(error, []),
      );
    };
  }
}
