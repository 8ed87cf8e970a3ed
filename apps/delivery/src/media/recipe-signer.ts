import { Injectable } from '@nestjs/common';
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Clip } from '#formats/hls';
import { Config } from '#platform/config';

/** Describes a segment that is not simply a packaged file: slate, or ads that are joined and given media ids. */
export interface Recipe {
  channelId: number;
  profile: string;
  parts: {
    clip: Pick<Clip, 'kind' | 'id' | 'durationMs'>;
    segment: number | 'init';
    shiftMs: number;
    /** This is set for an ad that is to carry media ids. */
    idScope?: string;
  }[];
}

type PackedRecipe = [number, string, ...[Clip['kind'], string, number, number | 'init', number, string | null][]];

const SIGNATURE_LENGTH = 16;

const signature = (key: string, text: string): string =>
  createHmac('sha256', key).update(`media recipe\n${text}`).digest('base64url').slice(0, SIGNATURE_LENGTH);

/**
 * Turns a recipe into a token for a media URL, and back, so that any replica can make the segment. The token is signed
 * because following a recipe can start ffmpeg.
 */
@Injectable()
export class RecipeSigner {
  constructor(private readonly config: Config) {}

  sign({ channelId, profile, parts }: Recipe): string {
    const rows = parts.map(({ clip, segment, shiftMs, idScope }) => {
      return [clip.kind, clip.id, clip.durationMs, segment, Math.round(shiftMs * 1000) / 1000, idScope];
    });
    const text = Buffer.from(JSON.stringify([channelId, profile, ...rows])).toString('base64url');
    return signature(this.config.signingKey, text) + text;
  }

  /** Returns the recipe, or undefined if the token was not signed with a current or previous key. */
  verify(token: string): Recipe | undefined {
    if (!/^[\w-]{17,}$/.test(token)) return undefined;
    const [given, text] = [Buffer.from(token.slice(0, SIGNATURE_LENGTH)), token.slice(SIGNATURE_LENGTH)];
    const keys = [this.config.signingKey, ...this.config.previousSigningKeys];
    if (!keys.some((key) => timingSafeEqual(given, Buffer.from(signature(key, text))))) return undefined;
    const [channelId, profile, ...rows] = JSON.parse(Buffer.from(text, 'base64url').toString()) as PackedRecipe;
    const parts = rows.map(([kind, id, durationMs, segment, shiftMs, idScope]) => {
      return { clip: { kind, id, durationMs }, segment, shiftMs, idScope: idScope ?? undefined };
    });
    return { channelId, profile, parts };
  }
}
