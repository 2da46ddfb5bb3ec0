// Posts each of the door's problems to WEBHOOK_URL, as JSON.
const { WEBHOOK_URL } = process.env;
if (!URL.canParse(WEBHOOK_URL)) throw new Error('Set WEBHOOK_URL to the URL that gets the problems.');

const GONE = { type: 'problem', code: 'disconnected', message: 'The module is gone.' };
const POST = { method: 'POST', headers: { 'Content-Type': 'application/json' } };

export default function webhook(door) {
  door.events$.subscribe(async (event) => {
    if (event.type === 'offline') event = { ...event, ...GONE };
    // A webhook that fails cannot be told so.
    if (event.type !== 'problem' || event.code === 'webhook-failed') return;

    const body = JSON.stringify({ door: door.id, ...event });
    // The error is dropped, since it may quote the URL, which is often a secret.
    const response = await fetch(WEBHOOK_URL, { ...POST, body, signal: AbortSignal.timeout(5000) }).catch(() => {});
    door.report('webhook-failed', response?.ok ? undefined : `The webhook did not take the problem ${event.code}.`);
    await response?.body?.cancel().catch(() => {});
  });
}
