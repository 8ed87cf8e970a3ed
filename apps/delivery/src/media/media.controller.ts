import { Controller, type OnModuleInit } from '@nestjs/common';
import { EMPTY_VTT } from '#formats/hls';
import { RouteRegistry, type RouteSpec } from '#platform/http';
import { MediaService } from './media.service';
import { sendMedia } from './send-media';

const CACHE_FOREVER = 'public, max-age=31536000, immutable';
/** Assembled media is not cached for ever, because its recipe names a profile that the operator may change. */
const CACHE_ONE_HOUR = 'public, max-age=3600';
const EMPTY_VTT_BYTES = Buffer.from(EMPTY_VTT);

const spec = (summary: string, response = 'video/*'): RouteSpec => ({
  access: 'player',
  summary,
  safeForHead: true,
  response,
  alsoAnswers: [[206, response], [304], [416]],
});
const contentTypeOf = (file: string): string => (file.endsWith('.ts') ? 'video/mp2t' : 'video/mp4');

/** Serves the segments of ads and slate, and the empty subtitles that go with them. */
@Controller()
export class MediaController implements OnModuleInit {
  constructor(
    private readonly routes: RouteRegistry,
    private readonly files: MediaService,
  ) {}

  onModuleInit(): void {
    const { routes, files } = this;
    routes.addRaw('GET', '/v1/media/:entry/:file', spec('A packaged ad segment'), async (request, reply) => {
      const { entry, file } = request.params as { entry: string; file: string };
      const bytes = await files.readPackaged(entry, file);
      return sendMedia(request, reply, { bytes, type: contentTypeOf(file), cacheControl: CACHE_FOREVER });
    });

    const assembled = spec('A segment of slate, or of pod-served ads');
    routes.addRaw('GET', '/v1/media/assembled/:recipe/:file', assembled, async (request, reply) => {
      const { recipe, file } = request.params as { recipe: string; file: string };
      const bytes = await files.readAssembled(recipe);
      return sendMedia(request, reply, { bytes, type: contentTypeOf(file), cacheControl: CACHE_ONE_HOUR });
    });

    routes.addRaw(
      'GET',
      '/v1/media/empty.vtt',
      spec('An empty subtitle segment, played during an ad', 'text/vtt'),
      (request, reply) =>
        sendMedia(request, reply, { bytes: EMPTY_VTT_BYTES, type: 'text/vtt', cacheControl: CACHE_FOREVER }),
    );
  }
}
