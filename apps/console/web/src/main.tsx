import { createRoot } from 'react-dom/client';
import { watchForKeyInAddress } from './api/credentials';
import { App } from './shell/app';

watchForKeyInAddress();

createRoot(document.getElementById('root')!).render(<App />);
