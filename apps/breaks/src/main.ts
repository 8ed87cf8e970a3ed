import { runService } from '#platform/host';
import { BreaksModule } from './breaks.module';

runService('breaks', BreaksModule);
