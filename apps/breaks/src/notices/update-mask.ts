import { ApiError } from '#platform/http';
import type { Notice } from './notice';
import { camelCase, isObject } from './proto-json';

/** The fields that a dialect lets a patch name. */
export interface MaskRules {
  /** From the dialect's path to the path within a `Notice`. */
  writable: Record<string, string>;
  outputOnly: string[];
}

type Fields = Record<string, unknown>;

const badMask = (description: string): ApiError => ApiError.invalid([{ field: 'updateMask', description }]);

/** The paths within a `Notice` that an `updateMask` names. `*` names them all (AIP-134). */
export function maskedPaths(updateMask: string, { writable, outputOnly }: MaskRules): string[] {
  if (updateMask.trim() === '*') return Object.values(writable).filter((path) => !path.includes('.'));
  const named = updateMask.split(',').map((path) => camelCase(path.trim()));
  return named.flatMap((path) => {
    if (path === '' || outputOnly.includes(path.split('.')[0] ?? '')) return [];
    const target = Object.hasOwn(writable, path) && writable[path];
    if (!target) throw badMask(`names ${JSON.stringify(path.slice(0, 100))}, which is not a field that can be changed`);
    return [target];
  });
}

function withPath(target: unknown, source: unknown, [field, ...rest]: string[]): unknown {
  if (field === undefined) return source;
  if (target === undefined && source === undefined) return undefined;
  const [into, from] = [target, source].map((each): Fields => (isObject(each) ? each : {})) as [Fields, Fields];
  return { ...into, [field]: withPath(into[field], from[field], rest) };
}

/** A path that the patch leaves unset is cleared. */
export function applyPatch(notice: Notice, patch: Partial<Notice>, paths: string[]): Partial<Notice> {
  return paths.reduce<unknown>((patched, path) => withPath(patched, patch, path.split('.')), notice) as Partial<Notice>;
}
