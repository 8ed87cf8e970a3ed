import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Config, SettingsError } from '#platform/config';
import { ApiError } from '#platform/http';
import { ChannelsService } from './channels.service';
import { readConfigFile } from './read-config-file';

const ACTOR = { keyId: 'config', name: 'configuration file' };

/** Creates or replaces the channels in the `--config` file at each start. Other channels are left alone. */
@Injectable()
export class ConfigFileLoader implements OnApplicationBootstrap {
  constructor(
    private readonly config: Config,
    private readonly channels: ChannelsService,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { configFile } = this.config;
    if (configFile === undefined) return;
    for (const [index, { network, assetKey, ...input }] of (await readConfigFile(configFile)).entries()) {
      await this.channels.put({ network, assetKey }, input, ACTOR).catch((error: unknown) => {
        throw error instanceof ApiError
          ? new SettingsError(`${configFile}: channels[${index}]: ${error.message}`)
          : error;
      });
    }
  }
}
