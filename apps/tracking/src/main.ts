import { runService } from '#platform/host';
import { TrackingModule } from './tracking.module';

runService('tracking', TrackingModule);
