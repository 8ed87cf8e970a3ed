import { Icon, type IconName } from './icon';

type Tone = 'good' | 'warn' | 'bad' | 'info' | 'air' | 'idle';

export interface Look {
  tone: Tone;
  icon: IconName;
  label: string;
}

export function Badge({ tone, icon, label, title }: Look & { title?: string }) {
  return (
    <span className={`badge ${tone}`} title={title}>
      <Icon name={icon} />
      {label}
    </span>
  );
}

/** A badge without its pill, for where there are many. */
export function Status({ tone, icon, label }: Look) {
  return (
    <span className={`status ${tone}`}>
      <Icon name={icon} />
      {label}
    </span>
  );
}
