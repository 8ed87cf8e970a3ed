import type { Device } from './device';
import { normalizeIp } from './ip';

const MAX_USER_AGENT_LENGTH = 1024;

/**
 * Returns the headers that tell a server which device a request is for. Pass the device that `restrictViewer` returned.
 */
export function deviceHeaders(device: Pick<Device, 'ua' | 'ip'>): Record<string, string> {
  const ua = device.ua && toHeaderValue(device.ua);
  const ip = device.ip && normalizeIp(device.ip);
  return {
    ...(ua && { 'user-agent': ua, 'x-device-user-agent': ua }),
    ...(ip && { 'x-forwarded-for': ip, 'x-device-ip': ip }),
  };
}

/** Makes text printable ASCII. Control characters become a blank, and other characters are percent-encoded as UTF-8. */
function toHeaderValue(value: string): string {
  return value
    .replace(/\p{Cc}+/gu, ' ')
    .replace(/[^ -~]+/g, (run) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'))
    .slice(0, MAX_USER_AGENT_LENGTH)
    .trim();
}
