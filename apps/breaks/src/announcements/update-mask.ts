import { ApiError } from '#platform/http';
import type { Announcement } from '../model/announcement';
import { isObject, toCamelCase } from '../model/proto-json';

/** The fields that a dialect lets a patch name. */
export interface MaskRules {
  /** Maps each path that a mask may name to the path within an `Announcement`. */
  writable: Record<string, string>;
  /** The fields that a mask may name to no effect. */
  outputOnly: string[];
}

type Fields = Record<string, unknown>;

const badMask = (description: string): ApiError => ApiError.invalid([{ field: 'updateMask', description }]);

/** Returns the paths within an `Announcement` that an `updateMask` names. `*` names them all (AIP-134). */
export function parseUpdateMask(updateMask: string, { writable, outputOnly }: MaskRules): string[] {
  if (updateMask.trim() === '*') return Object.values(writable).filter((path) => !path.includes('.'));
  const named = updateMask.split(',').map((path) => toCamelCase(path.trim()));
  return named.flatMap((path) => {
    if (path === '' || outputOnly.includes(path.split('.')[0] ?? '')) return [];
    const target = Object.hasOwn(writable, path) && writable[path];
    if (!target) throw badMask(`names ${JSON.stringify(path.slice(0, 100))}, which is not a field that can be changed`);
    return [target];
  });
}

/** Returns a copy of `target` in which the value at the path is the one in `source`. */
function copyPath(target: unknown, source: unknown, [field, ...rest]: string[]): unknown {
  if (field === undefined) return source;
  if (target === undefined && source === undefined) return undefined;
  const [into, from] = [target, source].map((each): Fields => (isObject(each) ? each : {})) as [Fields, Fields];
  return { ...into, [field]: copyPath(into[field], from[field], rest) };
}

/**
 * Returns the announcement with each of `paths` taken from the patch. A path that the patch leaves unset is cleared.
 */
export function patchAnnouncement(
  announcement: Announcement,
  patch: Partial<Announcement>,
  paths: string[],
): Partial<Announcement> {
  return paths.reduce<unknown>(
    (patched, path) => copyPath(patched, patch, path.split('.')),
    announcement,
  ) as Partial<Announcement>;
}
