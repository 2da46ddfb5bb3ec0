import { expect } from 'chai';
import { largeRoster } from '../site/large-roster.js';
import { until } from './mosquitto.js';
import { useSites } from './site.js';

describe('the manifest of 10,000 people with rules, and 100 groups', () => {
  const newSite = useSites();

  it("is within Mosquitto's limit on a packet", async () => {
    const site = await newSite();
    const heard = await site.broker.listen('r301t/site/manifest');
    const leader = site.leader(largeRoster());
    await leader.serving();
    expect(leader.events.map(({ code }) => code)).not.to.include('roster-too-large');
    const { payload } = await until(() => heard.messages[0]);
    console.log(`    It has ${payload.length} bytes.`);
  });
});
