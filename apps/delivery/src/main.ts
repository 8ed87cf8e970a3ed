import { runService } from '#host';
import { DeliveryModule } from './delivery.module';

runService('delivery', DeliveryModule);
