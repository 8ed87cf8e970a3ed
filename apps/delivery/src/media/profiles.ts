import type { Channel } from '#domain/channels';
import { DEFAULT_PROFILES, type EncodingProfile } from '#formats/hls';
import { ApiError } from '#platform/http';

export type Profiles = readonly EncodingProfile[];

/** With no origin to match, every profile has to be packaged, so the built-in choice is small. */
const POD_SERVING_DEFAULTS = DEFAULT_PROFILES.filter(({ name }) => name === 'ts-360p' || name === 'ts-720p');

/** Every profile that the channel may use. */
export const channelProfiles = ({ settings }: Channel): Profiles => settings.delivery.profiles ?? DEFAULT_PROFILES;

export const podServingProfiles = ({ settings }: Channel): Profiles =>
  settings.delivery.profiles ?? POD_SERVING_DEFAULTS;

/** One multivariant playlist holds one container: the first profile's. */
export const keepFirstContainer = (profiles: Profiles): Profiles =>
  profiles.filter(({ container }) => container === profiles[0]?.container);

export function requireProfile(profiles: Profiles, name: string): EncodingProfile {
  const profile = profiles.find((each) => each.name === name);
  if (profile) return profile;
  const known = profiles.map((each) => each.name).join(', ');
  throw new ApiError('NOT_FOUND', `The channel has no such encoding profile; it has ${known}`);
}
