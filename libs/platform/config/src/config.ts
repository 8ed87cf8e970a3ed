import { type DynamicModule, Module } from '@nestjs/common';
import type { Settings } from './settings';

/** The settings that start-up fills in when they were left unset. */
interface Resolved {
  databaseUrl: string;
  adminKey: string;
  signingKey: string;
  /** The URL at which players reach Breakwater, with no trailing slash. */
  publicUrl: string;
  /** Where this process listens, which behind a proxy is not the public URL. */
  localUrl: string;
  /** The services that this process hosts. */
  services: string[];
}

type Fields = Readonly<Omit<Settings, keyof Resolved> & Resolved>;

/** The running process's settings. This is a class so that Nest can inject it by its type. */
export class Config extends (Object as unknown as new () => Fields) {
  constructor(settings: Settings, resolved: Resolved) {
    super();
    Object.assign(this, settings, resolved);
  }
}

/** Makes the process's `Config` available to every module. */
@Module({})
export class ConfigModule {
  static forRoot(config: Config): DynamicModule {
    return {
      module: ConfigModule,
      global: true,
      providers: [{ provide: Config, useValue: config }],
      exports: [Config],
    };
  }
}
