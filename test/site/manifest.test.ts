import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { orThrow } from '../../lib/index.js';
import { formatRoster, parseRoster } from '../../lib/people/index.js';
import { manifestOf, versionOf } from '../../lib/site/manifest.js';
import { MANIFEST_TOPIC } from '../../lib/site/topics.js';
import { largeRoster } from './large-roster.js';
import { siteRig } from './rig.js';

// A receipt names a manifest by the digest of its text, so even the order of the fields counts.
describe('a roster of release d33adf4', () => {
  const { roster, log, manifest, version, file, manifestOfFile } = JSON.parse(
    readFileSync(`${import.meta.dirname}/fixtures/d33adf4.json`, 'utf8'),
    (key, value) => (key === 'template' ? new Uint8Array(Buffer.from(value, 'base64')) : value),
  );

  it('has the manifest that it had, byte for byte', () => {
    expect(JSON.stringify(manifestOf(roster, log))).to.equal(manifest);
    expect(versionOf(manifestOf(roster, log))).to.equal(version);
  });

  it('has the people file that it had, byte for byte', () => {
    expect(formatRoster(roster)).to.equal(file);
  });

  it('has both also when it is read from that file', () => {
    const read = orThrow(parseRoster(file));
    expect(JSON.stringify(manifestOf(read))).to.equal(manifestOfFile);
    expect(formatRoster(read)).to.equal(file);
  });
});

describe('the manifest of 10,000 people with rules, and 100 groups', () => {
  it('fits in a packet @sweep', () => {
    const site = siteRig();
    const leader = site.leader(largeRoster());
    const payload = site.until(() => site.broker.retained.get(MANIFEST_TOPIC));
    expect(leader.events.map(({ code }) => code)).not.to.include('roster-too-large');
    expect(payload.length).to.be.below(2_000_000);
  });
});
