import { runService } from '#host';
import { DecisioningModule } from './decisioning.module';

runService('decisioning', DecisioningModule);
