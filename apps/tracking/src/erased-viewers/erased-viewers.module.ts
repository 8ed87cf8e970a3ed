import { Module } from '@nestjs/common';
import { ErasedViewerRepository } from './erased-viewer.repository';

/**
 * Remembers which sessions have been erased. `ErasureModule` adds to the list. Counting and trackers check it before
 * they store anything about a viewer, since the viewer's beacon URLs stay valid and a replica may have the pod cached.
 */
@Module({ providers: [ErasedViewerRepository], exports: [ErasedViewerRepository] })
export class ErasedViewersModule {}
