import { Module } from '@nestjs/common';
import { ScheduleService } from './schedule.service';
import { UpstreamVmapCache } from './upstream-vmap-cache';

/**
 * Knows the breaks of on-demand content: a channel's pre-rolls, mid-rolls and post-rolls. They come from the channel's
 * `schedule` setting and from the upstream VMAP that it may name. The features that list rolls or fill them use this.
 */
@Module({ providers: [ScheduleService, UpstreamVmapCache], exports: [ScheduleService] })
export class ScheduleModule {}
