import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { nameOf } from '../state/dataset.ts';
import type { Route } from '../state/view.ts';

interface PanelProps {
  title: string;
  class?: string;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, class: kind = '', tools, children }: PanelProps): JSX.Element {
  return (
    <section class={`panel ${kind}`} aria-label={title}>
      <div class="panel-head">
        <h2>{title}</h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

interface IconButtonProps {
  icon: LucideIcon;
  label: string;
  disabled?: boolean;
  onClick(): void;
}

export function IconButton({ icon: Icon, label, ...rest }: IconButtonProps): JSX.Element {
  return (
    <button type="button" class="icon" aria-label={label} title={label} {...rest}>
      <Icon size={16} />
    </button>
  );
}

export function Fact({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

export function titleOf({ route, roundTrip }: Route): string {
  return `${nameOf(route[0])} ${roundTrip ? '⇄' : '→'} ${nameOf(route[route.length - 1])}`;
}
