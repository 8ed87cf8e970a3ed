import { rmSync } from 'node:fs';
import { serve } from '../serve/serve';

// This is the entry point of a temporary Breakwater. It ends with its parent, even one that is killed, and leaves
// nothing behind.
const { BREAKWATER_DATA_DIR: dataDir } = process.env;
if (!process.send || !dataDir) throw new Error('This is started by `breakwater rehearse`');

void serve({});
const stop = (): boolean => process.emit('SIGTERM', 'SIGTERM');
if (process.connected) process.once('disconnect', stop);
else stop();
process.once('exit', (code) => code === 0 && rmSync(dataDir, { recursive: true, force: true }));
