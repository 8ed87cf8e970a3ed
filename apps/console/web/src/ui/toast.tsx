import { Icon } from './icon';
import { Store, useStore } from '../state/store';

const SHOWN_MS = 6_000;

const message = new Store('');
let timer: number | undefined;

/** Shows a brief message that something the operator asked for has been done. */
export function toast(text: string): void {
  message.set(text);
  clearTimeout(timer);
  timer = window.setTimeout(() => message.set(''), SHOWN_MS);
}

export function Toast() {
  const text = useStore(message);
  return (
    <div aria-live="polite">
      {text && (
        <p className="toast">
          <Icon name="check" />
          {text}
        </p>
      )}
    </div>
  );
}
