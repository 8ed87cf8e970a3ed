import type { Channel } from '#domain/channels';
import { DEFAULT_PROFILES, type EncodingProfile } from '#formats/hls';
import { ApiError } from '#platform/http';

export type Profiles = readonly EncodingProfile[];

/** With no origin to match, an ad is packaged in every profile, so the default list is short. */
const POD_SERVING_DEFAULTS = DEFAULT_PROFILES.filter(({ name }) => name === 'ts-360p' || name === 'ts-720p');

/** Returns every profile that the channel may use. */
export const channelProfiles = ({ settings }: Channel): Profiles => settings.delivery.profiles ?? DEFAULT_PROFILES;

export const podServingProfiles = ({ settings }: Channel): Profiles =>
  settings.delivery.profiles ?? POD_SERVING_DEFAULTS;

/** Keeps the profiles whose container is the first profile's, since one multivariant playlist holds only one. */
export const keepFirstContainer = (profiles: Profiles): Profiles =>
  profiles.filter(({ container }) => container === profiles[0]?.container);

/** Returns the profile with this name, or throws a 404 that lists the names there are. */
export function requireProfile(profiles: Profiles, name: string): EncodingProfile {
  const profile = profiles.find((each) => each.name === name);
  if (profile) return profile;
  const known = profiles.map((each) => each.name).join(', ');
  throw new ApiError('NOT_FOUND', `The channel has no such encoding profile; it has ${known}`);
}
