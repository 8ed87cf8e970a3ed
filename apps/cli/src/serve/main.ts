// The entry point of `nest start` with no project named. It does what `breakwater serve` does.
import { serve } from './serve';

void serve({});
