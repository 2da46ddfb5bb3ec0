/** A function that an {@link Emitter} calls with an event's arguments. */
export type Listener<Args extends readonly unknown[]> = (...args: Args) => void;

interface Entry {
  readonly name: PropertyKey;
  /** Typed as a method, whose parameters are bivariant, so that the listeners of every event can share one list. */
  readonly listener: { method(...args: readonly unknown[]): void }['method'];
  readonly once: boolean;
}

// The small emitter libraries lack five of these methods, and without them Node's types refuse an emitter.

/** Node's `EventEmitter`, typed by event name and free of Node, so that it also runs in a browser. */
export class Emitter<Events extends Record<keyof Events, readonly unknown[]>> {
  private entries: readonly Entry[] = [];
  private maxListeners = Infinity;

  /** Calls the listener on each event of that name. */
  on<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.keep([...this.entries, { name, listener, once: false }]);
  }

  /** Calls the listener on the next event of that name. */
  once<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.keep([...this.entries, { name, listener, once: true }]);
  }

  /** Removes a listener. One that was added twice must be removed twice. */
  off<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.drop(this.named(name).findLast((entry) => entry.listener === listener));
  }

  /** The same as `on`. */
  addListener<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.on(name, listener);
  }

  /** The same as `off`. */
  removeListener<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.off(name, listener);
  }

  /** Like `on`, but ahead of the other listeners. */
  prependListener<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.keep([{ name, listener, once: false }, ...this.entries]);
  }

  /** Like `once`, but ahead of the other listeners. */
  prependOnceListener<K extends keyof Events>(name: K, listener: Listener<Events[K]>): this {
    return this.keep([{ name, listener, once: true }, ...this.entries]);
  }

  /** Removes the listeners of one event, or of all. */
  removeAllListeners(name?: PropertyKey): this {
    return this.keep(this.entries.filter((entry) => name !== undefined && entry.name !== name));
  }

  /** Calls an event's listeners in order and tells whether it had any. An `error` with none is thrown. */
  emit<K extends keyof Events>(name: K, ...args: Events[K]): boolean {
    const entries = this.named(name);
    if (name === 'error' && entries.length === 0) throw args[0];
    for (const entry of entries) {
      if (entry.once) this.drop(entry);
      Reflect.apply(entry.listener, this, args);
    }
    return entries.length > 0;
  }

  /** The listeners of an event, in the order that they are called. */
  listeners<K extends keyof Events>(name: K): Listener<Events[K]>[] {
    return this.named(name).map((entry) => entry.listener);
  }

  /** The same as `listeners`. */
  rawListeners<K extends keyof Events>(name: K): Listener<Events[K]>[] {
    return this.listeners(name);
  }

  /** How many listeners an event has. */
  listenerCount(name: PropertyKey): number {
    return this.named(name).length;
  }

  /** The events that have listeners. */
  eventNames(): string[] {
    return [...new Set(this.entries.map(({ name }) => String(name)))];
  }

  /** Records a limit for code that expects Node's emitter. Passing it prints no warning. */
  setMaxListeners(limit: number): this {
    this.maxListeners = limit;
    return this;
  }

  /** What `setMaxListeners` recorded. */
  getMaxListeners(): number {
    return this.maxListeners;
  }

  private named(name: PropertyKey): Entry[] {
    return this.entries.filter((entry) => entry.name === name);
  }

  private drop(unwanted: Entry | undefined): this {
    return this.keep(this.entries.filter((entry) => entry !== unwanted));
  }

  private keep(entries: readonly Entry[]): this {
    this.entries = entries;
    return this;
  }
}
