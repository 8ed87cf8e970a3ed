import { runService } from '#host';
import { CuesModule } from './cues.module';

runService('cues', CuesModule);
