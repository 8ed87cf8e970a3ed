import { runService } from '#host';
import { ConsoleModule } from './console.module';

runService('console', ConsoleModule);
