import { readFileSync } from 'node:fs';
import { z } from 'zod';

// These are the schemas of each kind of environment variable. Their messages never repeat the value, which may be a
// secret.

export const list = z.string().transform((text) =>
  text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean),
);

export const integer = (min: number, max: number) => {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
};

export const flag = z.stringbool({ error: 'must be true or false' });

export const fileText = z.string().transform((path, context) => {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    context.addIssue(`names ${path}, which cannot be read`);
    return z.NEVER;
  }
});
