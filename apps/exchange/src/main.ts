import { runService } from '#host';
import { ExchangeModule } from './exchange.module';

runService('exchange', ExchangeModule);
