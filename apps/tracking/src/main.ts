import { runService } from '#host';
import { TrackingModule } from './tracking.module';

runService('tracking', TrackingModule);
