let energised;

function set(on) {
  if (on === energised) return;
  energised = on;
  // Replace this line with a write to your relay's pin. Keep it synchronous, because it also runs as the process exits.
  console.log(on ? 'relay: on, the door is unlocked' : 'relay: off, the door is locked');
}

/** A stand-in for the relay that holds the door's strike open. */
export const relay = { unlock: () => set(true), lock: () => set(false) };
