import type { ApiClient } from '../../../test/support/api-client';
import type { Partner } from '../../../test/support/loopback';
import { eventually } from '../../../test/support/wait';
import { newChannel } from '../../breaks/test/fixtures';

let origins = 0;

/** Returns a live media playlist. Strings are tags, and a number stands for that many segments of six seconds. */
export function playlist(...items: (string | number)[]) {
  const lines = items.flatMap((item) => (typeof item === 'number' ? Array(item).fill('#EXTINF:6.0,\nmedia.ts') : item));
  // The target duration sets the pace of polling.
  return ['#EXTM3U', '#EXT-X-TARGETDURATION:1', ...lines, ''].join('\n');
}

export const dated = (timeMs: number) => `#EXT-X-PROGRAM-DATE-TIME:${new Date(timeMs).toISOString()}`;

/** Creates a channel that watches an origin of its own, which serves `manifest`. */
export async function watchedChannel(api: ApiClient, partner: Partner, manifest: string, setting = 'hlsUrl') {
  const path = `/origin-${++origins}/`;
  partner.on(path, () => manifest);
  const origin = { [setting]: `${partner.url}${path}live` };
  const channel = await newChannel(api, { origin });
  return {
    ...channel,
    origin,
    originPath: path,
    status: async () => (await api.ok('GET', `${channel.path}/cues/status`)).sources[0],
    /** Changes the manifest, and resolves once the origin has been polled three more times. */
    async serve(next = manifest) {
      manifest = next;
      const polls = partner.calls(path).length;
      await eventually(() => {
        if (partner.calls(path).length < polls + 3) throw new Error('The origin is not being polled');
      });
    },
  };
}
