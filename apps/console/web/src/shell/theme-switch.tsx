import { useState } from 'react';
import { Icon } from '../ui/icon';

const STORED_AS = 'breakwater.theme';
const root = document.documentElement;

// Until the operator chooses, the style sheet follows the system.
root.dataset.theme = localStorage.getItem(STORED_AS) ?? '';

const currentTheme = (): string =>
  root.dataset.theme || (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');

export function ThemeSwitch() {
  const [theme, setTheme] = useState(currentTheme);
  const other = theme === 'dark' ? 'light' : 'dark';
  const change = () => {
    root.dataset.theme = other;
    localStorage.setItem(STORED_AS, other);
    setTheme(other);
  };
  const label = `Switch to the ${other} theme`;
  return (
    <button type="button" className="bar-button" onClick={change} aria-label={label} title={label}>
      <Icon name={other === 'dark' ? 'moon' : 'sun'} />
    </button>
  );
}
