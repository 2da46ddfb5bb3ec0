import { ChangeDetectionStrategy, Component, computed, inject, viewChild } from '@angular/core';
import { Connect } from './connect/connect';
import { Session } from './session';
import { Mark } from './shared/mark';
import { Choice } from './source';

const STATES: Record<
  ReturnType<Session['state']> | 'closed',
  { readonly label: string; readonly tone?: 'good' | 'warn' }
> = {
  connecting: { label: 'Connecting', tone: 'warn' },
  loading: { label: 'Loading people', tone: 'warn' },
  ready: { label: 'Ready', tone: 'good' },
  reconnecting: { label: 'Reconnecting', tone: 'warn' },
  closed: { label: 'Not connected' },
};

@Component({
  selector: 'app-root',
  changeDetection: ChangeDetectionStrategy.OnPush,
  imports: [Connect, Mark, Session],
  templateUrl: './app.html',
  styleUrl: './app.css',
})
export class App {
  protected readonly choice = inject(Choice);
  protected readonly session = viewChild(Session);
  protected readonly state = computed(() => STATES[this.session()?.state() ?? 'closed']);
}
