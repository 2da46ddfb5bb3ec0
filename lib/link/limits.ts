// How often the link and the flows try again, and how long they wait. A command's own timeout is in the command table.

/** How often something is tried before it is given up. */
export const TRIES = {
  command: 8,
  /** A command that gets no answer at all, on a line that has lost nothing else. */
  silence: 4,
  /** A command that only saves time, or that others wait behind. */
  quick: 2,
  /** A command that the module may lack. A line fault among the tries hides that it fails the same way at each. */
  optional: 24,
  /** An image is up to 288 packets, so on a poor line few tries come through whole. */
  imageUpload: 40,
  imageDownload: 24,
  templateDownload: 8,
  /** Asking for an answer that counts only when it comes twice. */
  agreement: 3,
  /** Putting the line and the buffers right for one try of a command, on a line that keeps undoing it. */
  repair: 12,
  unlock: 7,
  /** Reading the pairing record, a slot or a template. */
  read: 4,
  /** A write that is checked afterwards. */
  store: 5,
  setting: 4,
  erase: 5,
  notepad: 3,
  /** Taking a finger that is still there, because the line cast doubt on the buffers. */
  capture: 6,
  /** A watcher's polls, while the module refuses them. */
  poll: 10,
  /** Syncing people with a module that keeps changing. */
  sync: 4,
} as const;

/** How long something is waited for, in milliseconds. */
export const WAIT_MS = {
  /** A reply that is probably not coming. */
  grace: 100,
  /** The next data packet, and one more after a transfer that already looks whole. */
  data: 500,
  extraData: 60,
  /** The least on a network, where a round trip may take 600 ms and a pause proves nothing sooner. */
  network: 800,
  /** A download that keeps failing. After this no further try begins. */
  download: 600_000,
  /** Opening, writing to or closing a port. It may have to be taken from the kernel, or to finish a USB read. */
  port: 15_000,
  /** How long `close()` waits for an open that is under way. Most opens take less. */
  lastOpen: 100,
  /** The sensor, while nothing ahead in the queue makes progress. */
  lock: 60_000,
  /** The user's code. A store's `load` runs inside `accept`, and its `update` inside `commit`. */
  load: 10_000,
  accept: 15_000,
  update: 20_000,
  commit: 25_000,
} as const;

/** The waits for one ping after another, in timeouts of ReadSysPara. Together they outlast a restart and a deaf spell. */
export const PING_WAITS = [0.5, 0.5, 0.5, 0.5, 1, 1, 1];
