import { expect } from 'chai';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { toPromise } from '../../lib/index.js';
import { connectDoor } from '../../lib/door/index.js';
import { PASSWORD, usePrograms } from './program.js';

describe("the age of our client's request", () => {
  const program = usePrograms();
  const { now } = Date;
  let proxy;
  afterEach(() => {
    Date.now = now;
    proxy.close().closeAllConnections();
  });

  /** The door's clock is `aheadMs` ahead of the client's, and the first `unlock` takes `heldMs` to reach it. */
  async function unlock(aheadMs: number, heldMs: number, isWarm: boolean) {
    let [calls, passed] = [0, 0];
    Date.now = () => now() + passed;
    const { url } = await program({ unlock: async () => calls++ });
    proxy = createServer((incoming, outgoing) => {
      if (incoming.url.endsWith('unlock')) passed = heldMs;
      // Both ends are in this process, so the proxy stands in for the difference between their clocks.
      const headers = { ...incoming.headers, 'x-asked-at': String(Number(incoming.headers['x-asked-at']) - aheadMs) };
      const onward = request(url + incoming.url.slice(1), { method: 'POST', headers }, async (answer) => {
        const text = Buffer.concat(await answer.toArray()).toString();
        outgoing.end(text.replace(/"now":(\d+)/, (_, time) => `"now":${Number(time) + aheadMs}`));
      });
      incoming.pipe(onward);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    const { requests } = connectDoor({ url: `http://127.0.0.1:${proxy.address().port}`, password: PASSWORD });
    if (isWarm) await toPromise(requests.about());
    const { type, code } = await toPromise(requests.unlock()).catch((error) => error);
    return `${type ?? code} ${calls}`;
  }

  for (const isWarm of [false, true])
    for (const aheadMs of [0, -15_000, 3_600_000]) {
      const when = `${aheadMs} ms between the clocks, ${isWarm ? 'after' : 'before'} any other request`;
      it(`lets an unlock through after 5 s, with ${when}`, async () => {
        expect(await unlock(aheadMs, 5000, isWarm)).to.equal('unlocked 1');
      });
      it(`refuses it after 20 s, with ${when}`, async () => {
        expect(await unlock(aheadMs, 20_000, isWarm)).to.equal('late 0');
      });
    }
});
