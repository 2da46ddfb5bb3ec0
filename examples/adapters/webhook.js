// Posts each of the door's problems to WEBHOOK_URL, as JSON.
const { WEBHOOK_URL } = process.env;
if (!URL.canParse(WEBHOOK_URL)) throw new Error('Set WEBHOOK_URL to the URL that gets the problems.');

const GONE = { type: 'problem', code: 'disconnected', message: 'The module is gone.' };

async function post(body) {
  const response = await fetch(WEBHOOK_URL, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(5000),
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`status ${response.status}`);
}

export default function webhook(door) {
  door.events$.subscribe((event) => {
    if (event.type === 'offline') event = { ...event, ...GONE };
    // A webhook that fails cannot be told so.
    if (event.type !== 'problem' || event.code === 'webhook-failed') return;
    post({ door: door.id, ...event }).then(
      () => door.report('webhook-failed', undefined),
      // The error's own message may quote the URL, which is often a secret.
      () => door.report('webhook-failed', `The webhook did not take the problem ${event.code}.`),
    );
  });
}
