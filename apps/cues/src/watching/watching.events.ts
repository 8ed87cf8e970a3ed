import { Controller } from '@nestjs/common';
import { OnEvents } from '#platform/bus';
import { WatchingService } from './watching.service';

/** Tells every replica when a channel changes, since its cue sources may have changed with it. */
@Controller()
export class WatchingEvents {
  constructor(private readonly watching: WatchingService) {}

  @OnEvents('channel.changed', { group: 'cues', broadcast: true })
  channelChanged(): void {
    this.watching.reloadSources();
  }
}
