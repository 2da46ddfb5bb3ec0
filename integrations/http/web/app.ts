import type { Context } from 'hono';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { firstValueFrom } from 'rxjs';
import type { Door } from '../../../lib/door/index.js';
import { bodyLimit, Hono, secureHeaders } from '../hono.js';
import { Allowance } from './allowance.js';
import { cookiesOf, giveCookie, takeCookie } from './cookies.js';
import { formOf, pageOf } from './documents.js';
import { clientOf, hostOf, isForeign } from './origin.js';
import { readPageFiles } from './page-files.js';
import { Password } from './password.js';
import { refusal, routes, type Env } from '../routes.js';
import type { Session, Sessions } from './sessions.js';

const MAX_FORM_BYTES = 4096;
/** Requests at once, and the milliseconds that earn another. Beyond that each waits, so a flood leaves the door its time. */
const RATE = [200, 10] as const;
const FLOOD_WAIT_MS = 500;
const REFUSALS = { 401: 'That is not the password.', 429: 'There have been too many wrong passwords. Wait a moment.' };

const SELF = ["'self'"];
const NONE = ["'none'"];
const HEADERS = secureHeaders({
  contentSecurityPolicy: {
    ...{ defaultSrc: NONE, baseUri: NONE, frameAncestors: NONE },
    ...{ scriptSrc: SELF, styleSrc: SELF, imgSrc: SELF, connectSrc: SELF, formAction: SELF },
  },
  // With no referrer at all, a form would send no `Origin` either.
  referrerPolicy: 'same-origin',
  strictTransportSecurity: false,
  xFrameOptions: 'DENY',
});

export function webApp(door: Door, password: string, sessions: Sessions): Hono<Env> {
  const files = readPageFiles();
  const guesses = new Password(password);
  const [known, strangers] = [new Allowance(...RATE), new Allowance(...RATE)];
  const proof = randomUUID();
  const sessionOf = (c: Context): Session | undefined =>
    cookiesOf(c, door.id)
      .map(({ token }) => sessions.find(token, hostOf(c)))
      .find(Boolean);
  const guess = (c: Context<Env>, text: string): 200 | 401 | 429 => {
    const outcome = guesses.check(clientOf(c), text);
    if (typeof outcome === 'object') c.header('Retry-After', String(outcome.retryAfter));
    return typeof outcome === 'object' ? 429 : outcome ? 200 : 401;
  };
  const file = (c: Context): Response | Promise<Response> => {
    const found = files.get(c.req.path);
    if (!found) return c.notFound();
    const isZipped = /\bgzip\b/.test(c.req.header('Accept-Encoding') ?? '');
    const headers = { 'Content-Type': found.type, ...(isZipped && { 'Content-Encoding': 'gzip' }) };
    return c.body(isZipped ? found.gzipped : found.bytes, 200, headers);
  };

  const app = new Hono<Env>();
  app.use(HEADERS, async (c, next) => {
    if (!(sessionOf(c) ? known : strangers).take()) await sleep(FLOOD_WAIT_MS, undefined, { ref: false });
    c.header('Cache-Control', 'no-store');
    await next();
  });

  app
    .get('/health', async (c) => {
      const { health } = await firstValueFrom(door.state$);
      return c.text(health, health === 'down' ? 503 : 200);
    })
    .get('/style.css', file)
    .get('/icon.svg', file)
    .get('/', (c) => {
      const session = sessionOf(c);
      return c.html(session ? pageOf(door.id, session.label, proof) : formOf(proof));
    })
    .post('/', bodyLimit({ maxSize: MAX_FORM_BYTES }), async (c) => {
      const form = new URLSearchParams(await c.req.text());
      if (isForeign(c, form.get('proof') === proof)) return c.html(formOf(proof, 'Sign in on this page.'), 403);
      const status = form.get('password') ? guess(c, form.get('password') ?? '') : 401;
      if (status !== 200) return c.html(formOf(proof, REFUSALS[status]), status);
      giveCookie(c, door.id, sessions.open(hostOf(c)));
      return c.redirect('./', 303);
    });

  // Every route from here on needs a login.
  app.use(async (c, next) => {
    // A script's tag can send no header.
    const hasProof =
      c.req.header('X-Requested-With') === 'r301t' || (c.req.path === '/app.js' && c.req.query('proof') === proof);
    if (isForeign(c, hasProof)) return c.json(refusal('Another site may not use this door.', 'not-allowed'), 403);
    const [session, bearer] = [sessionOf(c), /^Bearer +(.+)/i.exec(c.req.header('Authorization') ?? '')?.[1]];
    const status = session ? 200 : bearer === undefined ? 401 : guess(c, Buffer.from(bearer, 'latin1').toString());
    if (status === 429) return c.json(refusal(REFUSALS[status], 'too-many-requests'), status);
    if (status === 401)
      return c.json(refusal('Sign in, or give the password.', 'not-allowed'), status, { 'WWW-Authenticate': 'Bearer' });
    if (session) c.set('gone$', session.ended$);
    return next();
  });
  app
    .get('/app.js', file)
    .post('/sign-out', (c) => {
      // A browser that has signed in at two addresses may send both cookies, and either would keep it in.
      for (const cookie of cookiesOf(c, door.id)) {
        const session = sessions.find(cookie.token, hostOf(c));
        session?.end();
        if (session) takeCookie(c, cookie);
      }
      return c.redirect('./', 303);
    })
    .route('/', routes(door, 'web', 'page'))
    .notFound((c) => c.json(refusal('There is no such route.'), 404))
    .onError((error, c) =>
      'getResponse' in error ? error.getResponse() : c.json(refusal('The request is broken.'), 400),
    );
  return app;
}
