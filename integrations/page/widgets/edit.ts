// The one way to edit. It holds only what the user has changed, so the rest follows what is changed elsewhere.

import { useLayoutEffect, useState } from 'preact/hooks';

/** What a form needs to know of it. */
export interface Editing {
  readonly isEdited: boolean;
  /** Whether a field that is edited here has since been changed elsewhere. */
  readonly isOvertaken: boolean;
  /** Goes on with the edits, now that the user knows of that. */
  readonly keep: () => void;
  /** Forgets these edits, and not those that were made after them, as during a save. */
  readonly drop: () => void;
}

export interface Edit<T> extends Editing {
  /** What is stored now, with the edits over it. */
  readonly values: T;
  /** The fields that differ from what is stored. */
  readonly edited: readonly string[];
  readonly set: (changes: Partial<T>) => void;
}

/** By field, what the user has made of it, and what it was when they began. */
type Changes = ReadonlyMap<string, { readonly value: unknown; readonly was: unknown }>;

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

export function useEdit<T extends object>(present: T): Edit<T> {
  const [changes, setChanges] = useState<Changes>(new Map());
  const stored = new Map<string, unknown>(Object.entries(present));
  const live = [...changes].filter(([field, { value }]) => !isSame(value, stored.get(field)));
  // What is stored is no edit, and must not become one again when that changes.
  useLayoutEffect(() => {
    if (live.length < changes.size) setChanges(new Map(live));
  });
  const set = (values: Partial<T>): void =>
    setChanges((before) => {
      const after = new Map(before);
      for (const [field, value] of Object.entries(values))
        after.set(field, { was: stored.get(field), ...before.get(field), value });
      return after;
    });
  return {
    values: { ...present, ...Object.fromEntries(live.map(([field, { value }]) => [field, value])) },
    edited: live.map(([field]) => field),
    isEdited: live.length > 0,
    isOvertaken: live.some(([field, { was }]) => !isSame(was, stored.get(field))),
    set,
    keep: () => setChanges(new Map(live.map(([field, { value }]) => [field, { value, was: stored.get(field) }]))),
    drop: () => setChanges((now) => new Map([...now].filter(([field, change]) => change !== changes.get(field)))),
  };
}

/** A box for each of these names is a field of its own, so two people can tick different ones. */
export type Ticks = Readonly<Record<`tick ${string}`, boolean>>;

export function ticksOf(names: readonly string[], isTicked: (name: string) => boolean): Ticks {
  return Object.fromEntries(names.map((name) => [`tick ${name}`, isTicked(name)]));
}

export function isTick(field: string): boolean {
  return field.startsWith('tick ');
}

/** The stored values of the fields that a request sets, as its `expected`. */
export function expectedOf(changes: object, stored: object): Record<string, unknown> {
  const values = new Map(Object.entries(stored));
  return Object.fromEntries(Object.keys(changes).map((field) => [field, values.get(field) ?? null]));
}
