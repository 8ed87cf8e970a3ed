import { Module } from '@nestjs/common';
import { ReadModelsModule } from '#shared/read-models';
import { MediaCache } from './media-cache';
import { MediaIdGenerator } from './media-id-generator';
import { MediaUrlBuilder } from './media-url-builder';
import { MediaController } from './media.controller';
import { MediaService } from './media.service';
import { RecipeSigner } from './recipe-signer';

/**
 * Keeps packaged ads and slate on disk, gives their segments URLs, and serves them. No media URL names a viewer, so a
 * CDN can cache them all.
 */
@Module({
  imports: [ReadModelsModule],
  controllers: [MediaController],
  providers: [MediaCache, MediaService, MediaIdGenerator, MediaUrlBuilder, RecipeSigner],
  exports: [MediaCache, MediaIdGenerator, MediaUrlBuilder],
})
export class MediaModule {}
