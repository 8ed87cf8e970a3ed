import { z } from 'zod';
import { nextPageTokenSchema } from '#platform/http';

export const idParamsSchema = z.object({
  id: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^[\da-f]{32}$/, "must be a dead letter's id: 32 hex digits"),
});

export const deadLetterListSchema = z.object({
  deadLetters: z.array(
    z.object({
      id: z.string(),
      topic: z.string(),
      group: z.string().describe('The consumer group that failed on it.'),
      key: z.string(),
      reason: z.string(),
      failures: z.int(),
      failTime: z.iso.datetime().describe('When the record last failed.'),
      excerpt: z.string().describe("The record's first 16 KiB."),
    }),
  ),
  nextPageToken: nextPageTokenSchema,
});

export type DeadLetterList = z.output<typeof deadLetterListSchema>;
