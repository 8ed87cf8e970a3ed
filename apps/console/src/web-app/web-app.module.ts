import { Module } from '@nestjs/common';
import { BundleReader } from './bundle-reader';
import { WebAppController } from './web-app.controller';

/**
 * Serves the React application in apps/console/web, as Vite built it. The application holds no data of its own: it
 * calls the public API from the browser, with the operator's key.
 */
@Module({ controllers: [WebAppController], providers: [BundleReader] })
export class WebAppModule {}
