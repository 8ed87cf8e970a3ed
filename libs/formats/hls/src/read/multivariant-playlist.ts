import { uriLine } from '../playlist-text';
import { parseAttributeList } from '../syntax/attribute-list';
import { checkLimit, invalid, type Line, replaceUris, type Variables } from './playlist-lines';

export interface Rendition {
  /**
   * An id such as `variant-0` or `audio-1`. It is safe in a URL path, and stays the same when URIs carry changing
   * tokens.
   */
  id: string;
  kind: 'variant' | 'audio' | 'video' | 'subtitles' | 'iframes';
  uri: string;
  attributes: Readonly<Record<string, string>>;
}

export interface MultivariantPlaylist {
  kind: 'multivariant';
  /** One rendition for each media playlist. Entries that share a URI share a rendition. */
  renditions: Rendition[];
  /** The variables that the playlist defines. Pass them on when reading its media playlists. */
  variables: Variables;
  entries: { tag: string; rendition?: Rendition; uriFollows?: boolean }[];
}

function renditionKind(line: Line, attributes: Rendition['attributes']): Rendition['kind'] | undefined {
  if (line.tag === 'EXT-X-I-FRAME-STREAM-INF') return 'iframes';
  const type = line.tag === 'EXT-X-MEDIA' && attributes.TYPE?.toLowerCase();
  return (['audio', 'video', 'subtitles'] as const).find((kind) => kind === type);
}

export function readMultivariant(lines: readonly Line[], variables: Variables): MultivariantPlaylist {
  const renditions: Rendition[] = [];
  const entries: MultivariantPlaylist['entries'] = [];
  const renditionAt = (uri: string, kind: Rendition['kind'], attributes: Rendition['attributes']): Rendition => {
    const known = renditions.find((rendition) => rendition.uri === uri);
    if (known) return known;
    const rendition = { id: `${kind}-${renditions.filter((it) => it.kind === kind).length}`, kind, uri, attributes };
    checkLimit(renditions.push(rendition), 'renditions');
    return rendition;
  };
  let variant: Line | undefined;
  for (const line of lines) {
    if (line.tag === 'EXT-X-STREAM-INF') {
      if (variant) break;
      variant = line;
    } else if (line.tag === undefined) {
      if (!variant) throw invalid(line, 'the URI has no EXT-X-STREAM-INF');
      const rendition = renditionAt(line.value, 'variant', parseAttributeList(variant.value));
      entries.push({ tag: variant.text, rendition, uriFollows: true });
      variant = undefined;
    } else if (line.tag !== 'EXT-X-CONTENT-STEERING') {
      // Steering is left out because it would send players to the origin's playlists, past ours.
      const attributes = parseAttributeList(line.value);
      const [kind, uri] = [renditionKind(line, attributes), attributes.URI];
      entries.push({ tag: line.text, rendition: kind && uri ? renditionAt(uri, kind, attributes) : undefined });
    }
  }
  if (variant) throw invalid(variant, 'EXT-X-STREAM-INF has no URI');
  return { kind: 'multivariant', renditions, variables, entries };
}

/**
 * Writes the playlist with each rendition's URI replaced. `uriFor` returns undefined to leave a variant or an I-frame
 * playlist out.
 */
export function rewriteMultivariant(
  playlist: MultivariantPlaylist,
  uriFor: (rendition: Rendition) => string | undefined,
): string {
  let text = '#EXTM3U\n';
  for (const { tag, rendition, uriFollows } of playlist.entries) {
    const uri = rendition && uriFor(rendition);
    if (!rendition) text += `${tag}\n`;
    else if (uri !== undefined) text += uriFollows ? `${tag}\n${uriLine(uri)}` : `${replaceUris(tag, () => uri)}\n`;
  }
  return text;
}
