import { mayBeSwapped, type Module, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import type { Inventory } from './scan.js';

/** By slot, the template that it holds, or `undefined` if it must be read again. A slot that is absent is empty. */
export type Contents = Map<number, Uint8Array | undefined>;

/** Only a sensor that has been asked for `cached` templates keeps any. */
const caches = new WeakMap<Turn, { readonly module: Module; readonly contents: Contents }>();

export function startCache({ root }: Turn, module: Module, contents: Contents): void {
  caches.set(root, { module, contents });
}

/** What is known of the slots, unless the module may have been swapped or something else has changed which are used or load. */
export function cachedContents(turn: Turn, inventory?: Inventory): Contents | undefined {
  const cache = caches.get(turn.root);
  if (!cache || mayBeSwapped(turn, cache.module)) return undefined;
  const { contents } = cache;
  if (!inventory) return contents;
  const { slots, damaged } = inventory;
  const known = [...contents.values()].filter((data) => data !== undefined).length;
  const fits =
    [...slots, ...damaged].every((slot) => contents.has(slot)) &&
    slots.filter((slot) => contents.get(slot)).length === known;
  return fits ? contents : undefined;
}

/** Call it before a command that may change a slot, or with none, any slot. */
export function willChange({ root }: Turn, slot?: number): void {
  if (slot === undefined) caches.delete(root);
  else caches.get(root)?.contents.set(slot, undefined);
}

/** Notes that a deletion has been confirmed. */
export function noteEmpty({ root }: Turn, slot: number): void {
  caches.get(root)?.contents.delete(slot);
}

/** Notes what a slot holds. If that is a surprise, nothing else in the cache can be trusted either. */
export function noteContent({ root }: Turn, slot: number, data: Uint8Array): void {
  const contents = caches.get(root)?.contents;
  const known = contents?.get(slot);
  if (!contents?.has(slot) || (known && !equalBytes(known, data))) caches.delete(root);
  else if (!known) contents.set(slot, data.slice());
}
