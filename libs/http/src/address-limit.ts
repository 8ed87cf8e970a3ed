import proxyAddr from '@fastify/proxy-addr';
import { Injectable } from '@nestjs/common';
import type { IncomingMessage } from 'node:http';
import { Config } from '#config';
import type { ApiError } from './api-error';
import { RateLimit } from './rate-limit';

const isLoopback = (address: string): boolean =>
  address.startsWith('127.') || address === '::1' || address.startsWith('::ffff:127.');

/** Limits the requests of each address but this machine's own. Behind a trusted proxy, it is the client's that counts. */
@Injectable()
export class AddressLimit {
  private readonly limit: RateLimit;
  private readonly isTrusted?: (address: string, hop: number) => boolean;

  constructor({ addressRateLimit, trustedProxies }: Config) {
    this.limit = new RateLimit(addressRateLimit, 'address');
    if (trustedProxies.length > 0) this.isTrusted = proxyAddr.compile(trustedProxies);
  }

  refusal(request: IncomingMessage): ApiError | undefined {
    const address = (this.isTrusted ? proxyAddr(request, this.isTrusted) : request.socket.remoteAddress) ?? '';
    return isLoopback(address) ? undefined : this.limit.check(address, Date.now());
  }
}
