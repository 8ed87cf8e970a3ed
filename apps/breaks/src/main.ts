import { runService } from '#host';
import { BreaksModule } from './breaks.module';

runService('breaks', BreaksModule);
