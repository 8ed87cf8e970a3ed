import { runService } from '#platform/host';
import { ExchangeModule } from './exchange.module';

runService('exchange', ExchangeModule);
