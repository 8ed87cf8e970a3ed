import { Icon } from '../ui/icon';
import { Store, useStore } from '../state/store';

const STORED_AS = 'breakwater.theme';
const root = document.documentElement;

// Until the operator chooses, the style sheet follows the system.
root.dataset.theme = localStorage.getItem(STORED_AS) ?? '';

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const currentTheme = (): string => root.dataset.theme || (systemIsDark.matches ? 'dark' : 'light');
const theme = new Store(currentTheme());
systemIsDark.addEventListener('change', () => theme.set(currentTheme()));

export function ThemeSwitch() {
  const other = useStore(theme) === 'dark' ? 'light' : 'dark';
  const change = () => {
    root.dataset.theme = other;
    localStorage.setItem(STORED_AS, other);
    theme.set(other);
  };
  const label = `Switch to the ${other} theme`;
  return (
    <button type="button" className="bar-button" onClick={change} aria-label={label} title={label}>
      <Icon name={other === 'dark' ? 'moon' : 'sun'} />
    </button>
  );
}
