import { runService } from '#platform/host';
import { DecisioningModule } from './decisioning.module';

runService('decisioning', DecisioningModule);
