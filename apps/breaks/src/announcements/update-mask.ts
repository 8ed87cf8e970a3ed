import { ApiError } from '#platform/http';
import type { Announcement } from '../model/announcement';
import { isObject, toCamelCase } from '../model/proto-json';

/** The fields that a dialect lets a patch name. */
export interface MaskRules {
  /** From the dialect's path to the path within a `Notice`. */
  writable: Record<string, string>;
  outputOnly: string[];
}

type Fields = Record<string, unknown>;

const badMask = (description: string): ApiError => ApiError.invalid([{ field: 'updateMask', description }]);

/** The paths within a `Notice` that an `updateMask` names. `*` names them all (AIP-134). */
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

function copyPath(target: unknown, source: unknown, [field, ...rest]: string[]): unknown {
  if (field === undefined) return source;
  if (target === undefined && source === undefined) return undefined;
  const [into, from] = [target, source].map((each): Fields => (isObject(each) ? each : {})) as [Fields, Fields];
  return { ...into, [field]: copyPath(into[field], from[field], rest) };
}

/** A path that the patch leaves unset is cleared. */
export function applyPatch(
  announcement: Announcement,
  patch: Partial<Announcement>,
  paths: string[],
): Partial<Announcement> {
  return paths.reduce<unknown>(
    (patched, path) => copyPath(patched, patch, path.split('.')),
    announcement,
  ) as Partial<Announcement>;
}
