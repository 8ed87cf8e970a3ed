import { z } from 'zod';
import { counter } from '#platform/telemetry';

/** A cue or a marker that could not be read, as the API shows it. */
export const faultSchema = z.object({ code: z.string(), where: z.string(), message: z.string() });

export const cueFaults = counter('cue_faults_total', 'Cues and markers that could not be read.', ['carrier', 'code']);
