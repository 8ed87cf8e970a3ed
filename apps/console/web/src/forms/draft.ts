import { createContext, use } from 'react';
import type { Violation } from '../api/client';

type Step = string | number;

/** Splits a path that is written as in the API's errors, such as `adServers[0].url`. */
const parsePath = (path: string): Step[] =>
  [...path.matchAll(/\[(\d+)\]|[^.[]+/g)].map(([name, index]) => (index ? Number(index) : name));

const child = (parent: unknown, step: Step): unknown => (parent as Record<Step, unknown> | null | undefined)?.[step];

export const valueAt = (whole: unknown, path: string): unknown => parsePath(path).reduce(child, whole);

function replaced(parent: unknown, [step, ...rest]: Step[], value: unknown): unknown {
  if (step === undefined) return value;
  const inner = replaced(child(parent, step), rest, value);
  if (typeof step === 'string') return { ...(parent as object), [step]: inner };
  return Object.assign(Array.isArray(parent) ? [...(parent as unknown[])] : [], { [step]: inner });
}

/** Returns a copy with one value changed. All else is kept, whether or not the form has a field for it. */
export const withValueAt = (whole: unknown, path: string, value: unknown): unknown =>
  replaced(whole, parsePath(path), value);

export const isWithin = (field: string, path: string): boolean =>
  field === path || field.startsWith(`${path}.`) || field.startsWith(`${path}[`);

export interface Draft {
  value: unknown;
  /** Changes the value at a path. The empty path replaces the whole draft. */
  set: (path: string, value: unknown) => void;
  /** The faults of the last submission, except those in fields that have been changed since. */
  violations: Violation[];
  /** The last submission's error, if it named no field. */
  failure?: string;
  busy: boolean;
}

export const DraftContext = createContext<Draft | undefined>(undefined);

export function useDraft(): Draft {
  const draft = use(DraftContext);
  if (!draft) throw new Error('A field must be inside a Form');
  return draft;
}
