import { runService } from '#platform/host';
import { CuesModule } from './cues.module';

runService('cues', CuesModule);
