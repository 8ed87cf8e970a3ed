import { runService } from '#platform/host';
import { DeliveryModule } from './delivery.module';

runService('delivery', DeliveryModule);
