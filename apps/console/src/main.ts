import { runService } from '#platform/host';
import { ConsoleModule } from './console.module';

runService('console', ConsoleModule);
