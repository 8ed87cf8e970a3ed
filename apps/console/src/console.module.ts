import { Module } from '@nestjs/common';
import { WebAppModule } from './web-app/web-app.module';

/** The operator's console. Its one feature, `WebAppModule`, serves the page and its scripts. */
@Module({ imports: [WebAppModule] })
export class ConsoleModule {}
