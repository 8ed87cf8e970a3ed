import {
  type EncodingProfile,
  HlsError,
  matchProfile,
  type MultivariantPlaylist,
  type Rendition,
  type RenditionFill,
} from '#formats/hls';
import type { Profiles } from '../media/profiles';
import type { OriginReading } from './origin-reader';

/** An origin's renditions, each matched with the encoding profile in which its ads are packaged. */
export class Ladder {
  readonly multivariant: MultivariantPlaylist;
  /** What fills a break in each rendition that can be stitched. Every other rendition is in `problems`. */
  readonly fills = new Map<string, RenditionFill>();
  readonly problems = new Map<string, string>();
  readonly profiles: Profiles;
  /** The id of the lead rendition for a new timeline. Breaks are placed in the lead, and the others follow it. */
  readonly lead: string;

  constructor({ multivariant, windows, faults }: OriginReading, available: Profiles) {
    this.multivariant = multivariant;
    for (const rendition of multivariant.renditions) {
      const { id } = rendition;
      const media = windows.get(id)?.playlist;
      if (!media) this.problems.set(id, faults.get(id)?.message ?? 'it has not been read');
      else this.match(id, () => matchProfile(media, available, { rendition, playlist: multivariant }));
    }
    const variants = multivariant.renditions.filter(({ kind }) => kind === 'variant');
    for (const { id } of variants.filter((variant) => this.lacksAudio(variant))) {
      this.fills.delete(id);
      this.problems.set(id, 'none of its audio renditions can be stitched');
    }
    this.profiles = [...new Set([...this.fills.values()].filter((fill) => typeof fill !== 'string'))];
    const lead = variants.find(({ id }) => this.profileOf(id)?.video) ?? variants.find(({ id }) => this.fills.has(id));
    this.lead = (lead ?? variants[0])?.id ?? '';
  }

  /** Returns undefined if the rendition cannot be stitched, or is filled with something other than ad media. */
  profileOf(id: string): EncodingProfile | undefined {
    const fill = this.fills.get(id);
    return typeof fill === 'string' ? undefined : fill;
  }

  private match(id: string, findFill: () => RenditionFill): void {
    try {
      this.fills.set(id, findFill());
    } catch (error) {
      if (!(error instanceof HlsError)) throw error;
      this.problems.set(id, error.message);
    }
  }

  /** Returns whether the variant has a group of audio renditions of which none can be stitched. */
  private lacksAudio({ attributes: { AUDIO } }: Rendition): boolean {
    const group = this.multivariant.renditions.filter(
      (it) => it.kind === 'audio' && it.attributes['GROUP-ID'] === AUDIO,
    );
    return group.length > 0 && !group.some(({ id }) => this.fills.has(id));
  }
}
