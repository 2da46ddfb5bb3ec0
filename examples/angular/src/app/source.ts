import { inject, InjectionToken, signal } from '@angular/core';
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

/** What the user has chosen. A session exists for as long as it has a value. */
export const CHOICE = new InjectionToken('choice', { factory: () => signal<Source | undefined>(undefined) });

export function injectSource(): Source {
  const source = inject(CHOICE)();
  if (!source) throw new Error('No source has been chosen.');
  return source;
}
