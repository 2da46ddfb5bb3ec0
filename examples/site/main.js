// Three simulated doors on a local Mosquitto. Ann is enrolled at one and removed there, and all three follow.
import { createSiteKeys } from 'r301t/mqtt';
import { enrollPerson$, removePerson$ } from 'r301t/people';
import { lastValueFrom } from 'rxjs';
import { openDoor } from './door.js';
import { startMosquitto } from './mosquitto.js';

const broker = await startMosquitto().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
console.log(`Mosquitto listens on ${broker.url}. The front door leads.`);

const { leaderKey, followerKey } = createSiteKeys();
const doors = await Promise.all([
  openDoor({ url: broker.url, door: 'front', role: 'lead', siteKey: leaderKey }),
  openDoor({ url: broker.url, door: 'back', role: 'follow', siteKey: followerKey }),
  openDoor({ url: broker.url, door: 'garage', role: 'follow', siteKey: followerKey }),
]);
const [front] = doors;

async function annTriesEveryDoor() {
  const { revision } = await lastValueFrom(front.store.load());
  await Promise.all(doors.map((door) => door.reach(revision)));
  for (const door of doors) {
    const verdict = await door.press('ann');
    console.log(`  ${door.id}: ${verdict.type === 'matched' ? `welcome, ${verdict.person.name}` : 'no match'}`);
  }
}

console.log('\nAnn enrolls at the front door.');
await lastValueFrom(enrollPerson$(front.sensor, front.store, { name: 'Ann' }).pipe(front.sim.person.follow('ann')));
await annTriesEveryDoor();

console.log('\nAnn is removed at the front door.');
await lastValueFrom(removePerson$(front.store, { name: 'Ann' }));
await annTriesEveryDoor();

await Promise.all(doors.map((door) => door.close()));
await broker.stop();
