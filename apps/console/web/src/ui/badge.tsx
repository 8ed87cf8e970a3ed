import { Icon, type IconName } from './icon';

type Tone = 'good' | 'warn' | 'bad' | 'info' | 'air' | 'idle';

export interface BadgeProps {
  tone: Tone;
  icon: IconName;
  label: string;
}

export function Badge({ tone, icon, label, title }: BadgeProps & { title?: string }) {
  return (
    <span className={`badge ${tone}`} title={title}>
      <Icon name={icon} />
      {label}
    </span>
  );
}

/** Shows a badge without its background, for lists that have many. */
export function Status({ tone, icon, label }: BadgeProps) {
  return (
    <span className={`status ${tone}`}>
      <Icon name={icon} />
      {label}
    </span>
  );
}
