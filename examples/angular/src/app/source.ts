import { inject, Injectable, signal } from '@angular/core';
import type { Model, Transport } from 'r301t';
import type { RosterStore } from 'r301t/people';
import type { Person } from 'r301t/simulator';

/** A way to reach a module, and the people who belong on it. Only the simulator comes with fingers to press. */
export interface Source {
  readonly name: string;
  readonly transport: Transport;
  readonly store: RosterStore;
  readonly options?: { readonly model?: Model; readonly password?: number };
  readonly person?: Person;
}

/** What the user has chosen. Tabs share their storage, so a Web Lock lets only one at a time have a source. */
@Injectable({ providedIn: 'root' })
export class Choice {
  private release?: () => void;

  readonly source = signal<Source | undefined>(undefined);
  readonly busy = signal(false);
  readonly error = signal<unknown>(undefined);

  async connect(choose: () => Promise<Source | undefined>): Promise<void> {
    if (this.busy()) return;
    this.busy.set(true);
    this.error.set(undefined);
    try {
      if (!isSecureContext) throw new Error('Open this page over HTTPS or from localhost.');
      await navigator.locks.request('r301t-console', { ifAvailable: true }, async (lock) => {
        if (!lock) throw new Error('The console is in use in another tab. Disconnect there, or close it.');
        this.source.set(await choose());
        if (this.source()) await new Promise<void>((resolve) => (this.release = resolve));
      });
    } catch (error) {
      this.error.set(error);
    }
    this.busy.set(false);
  }

  disconnect(error?: unknown): void {
    this.source.set(undefined);
    this.error.set(error);
    this.release?.();
  }
}

export function injectSource(): Source {
  const source = inject(Choice).source();
  if (!source) throw new Error('No source has been chosen.');
  return source;
}
