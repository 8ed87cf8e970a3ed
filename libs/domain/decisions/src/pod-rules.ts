import { cpmToMicros, toMs } from '#basics/units';
import type { Channel } from '#domain/channels';
import type { PodRules } from '#domain/pods';

/** Returns the named pod template, or else the channel's own pod settings. */
export const findPodSettings = ({ settings }: Channel, podTemplate?: string) =>
  settings.podTemplates[podTemplate ?? ''] ?? settings.pod;

/** Converts a channel's pod settings to the solver's rules for a break of this length. */
export function buildPodRules(channel: Channel, podTemplate: string | undefined, durationMs: number) {
  const pod = findPodSettings(channel, podTemplate);
  const msOf = (duration?: string): number | undefined => (duration === undefined ? undefined : toMs(duration));
  return {
    durationMs,
    toleranceMs: toMs(pod.tolerance),
    maxAds: pod.maxAds,
    minAdDurationMs: msOf(pod.minAdDuration),
    maxAdDurationMs: msOf(pod.maxAdDuration),
    floorMicros: cpmToMicros(pod.floorCpm ?? channel.settings.floorCpm),
    floorMicrosPerSecond: pod.floorCpmPerSecond && cpmToMicros(pod.floorCpmPerSecond),
    separateCategories: pod.separateCategories,
    separateAdvertisers: pod.separateAdvertisers,
    openingBumperMs: msOf(pod.openingBumper?.duration),
    closingBumperMs: msOf(pod.closingBumper?.duration),
  } satisfies PodRules;
}
export type BreakPodRules = ReturnType<typeof buildPodRules>;
