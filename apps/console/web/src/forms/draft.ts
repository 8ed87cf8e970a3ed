import { createContext, use } from 'react';
import type { Violation } from '../api/client';

type Step = string | number;

/** A path is written as in the API's errors: `adServers[0].url`. */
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

/** A copy with one value changed. All else is kept, whether or not the form has a field for it. */
export const withValueAt = (whole: unknown, path: string, value: unknown): unknown =>
  replaced(whole, parsePath(path), value);

export const isWithin = (field: string, path: string): boolean =>
  field === path || field.startsWith(`${path}.`) || field.startsWith(`${path}[`);

export interface Draft {
  value: unknown;
  /** The empty path stands for the whole. */
  set: (path: string, value: unknown) => void;
  /** What the last attempt was refused for, less the fields that have been changed since. */
  violations: Violation[];
  /** A refusal that names no field. */
  failure?: string;
  busy: boolean;
}

export const DraftContext = createContext<Draft | undefined>(undefined);

export function useDraft(): Draft {
  const draft = use(DraftContext);
  if (!draft) throw new Error('A field must be inside a Form');
  return draft;
}
