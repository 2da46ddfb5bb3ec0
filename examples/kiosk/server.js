// A kiosk that enrolls people. The module is on this server, and a browser shows the prompts.
// `node server.js` uses the simulator, and `node server.js /dev/ttyUSB0` a real module and people.json.
// It has no sign-in: whoever can open the page can enroll a finger under any name.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createSensor, describePrompt, flowState, SensorError } from 'r301t';
import { enrollPerson$, memoryStore, roster$ } from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { createSimulator } from 'r301t/simulator';
import { uart } from 'r301t/uart';
import { combineLatest, exhaustMap, identity, map, shareReplay, startWith, Subject } from 'rxjs';

const path = process.argv[2];
const sim = path ? undefined : createSimulator();
const sensor = createSensor(sim?.transport ?? uart({ path }));
const store = sim ? memoryStore() : fileStore('people.json', { create: true });

const names$ = new Subject();
const cancel$ = new Subject();
const pressing = () => sim?.person.follow(randomUUID(), { reactionTime: 1000 }) ?? identity;
const state$ = names$.pipe(
  exhaustMap((name) => enrollPerson$(sensor, store, { name }).pipe(pressing(), flowState({ cancel$ }))),
  startWith({ status: 'idle' }),
);
// A finger that is already being saved is enrolled despite Cancel, so the page also shows the roster.
const view$ = combineLatest([state$, roster$(store)]).pipe(
  map(([state, { people }]) => ({
    ...state,
    error: state.error && SensorError.from(state.error),
    sentence: state.prompt && describePrompt(state.prompt),
    people: people.map(({ name, fingers }) => `${name} (${fingers.length})`),
  })),
  shareReplay(1),
);
const stop = (status) => sensor.close().then(() => process.exit(status));
const fail = ({ message, hint = 'Set PORT to use another port.' }) => (console.error(message, hint), stop(1));
view$.subscribe({ error: (error) => fail(SensorError.from(error)) });

const page = readFileSync(new URL('index.html', import.meta.url));
const server = createServer(({ method, url, headers: { host, origin = `http://${host}` } }, response) => {
  // Other sites that are open in the browser must not reach the kiosk.
  if (!/^(localhost|127\.0\.0\.1):\d+$/.test(host) || origin !== `http://${host}`) return response.writeHead(403).end();
  const [route, query] = `${method} ${url}`.split('?');
  if (route === 'GET /') return response.writeHead(200, { 'content-type': 'text/html' }).end(page);
  if (route === 'GET /events') {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    const subscription = view$.subscribe({
      next: (view) => response.write(`data: ${JSON.stringify(view)}\n\n`),
      error: () => response.end(),
    });
    return response.on('close', () => subscription.unsubscribe());
  }
  if (route === 'POST /enroll') names$.next(new URLSearchParams(query).get('name'));
  else if (route === 'POST /cancel') cancel$.next();
  else response.statusCode = 404;
  response.end();
});
server.on('error', fail);
server.listen(process.env.PORT ?? 8302, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stop(0));
