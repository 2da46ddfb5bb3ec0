import { expect } from 'chai';
import { addressOf } from '../../integrations/mqtt/address.js';
import { createSiteKeys, parseKey } from '../../lib/site/keys.js';
import { seal, unseal } from '../../lib/site/seal.js';

describe("a site's keys", () => {
  const { leaderKey, followerKey } = createSiteKeys();
  const [leader, follower] = [parseKey(leaderKey, 'lead'), parseKey(` ${followerKey}\n`, 'follow')];
  const content = Buffer.from('Ann');
  const sealed = seal(leader, 'a', content);

  it('open what the leader sealed, which differs each time', () => {
    expect(unseal(follower, 'a', sealed)).to.eql(content);
    expect(sealed).not.to.eql(seal(leader, 'a', content));
  });

  it('open nothing that was changed, cut or moved', () => {
    for (let i = 0; i < sealed.length; i++) {
      const changed = Buffer.from(sealed);
      changed[i] ^= 1;
      expect(unseal(follower, 'a', changed) ?? unseal(follower, 'a', sealed.subarray(0, i))).to.equal(undefined);
    }
    expect(unseal(follower, 'b', sealed)).to.equal(undefined);
  });

  it("open nothing with half of another site's key", () => {
    const other = parseKey(createSiteKeys().leaderKey, 'lead');
    for (const forger of [
      { ...other, secret: follower.secret },
      { ...leader, secret: other.secret },
    ])
      expect(unseal(follower, 'a', seal(forger, 'a', content))).to.equal(undefined);
  });

  it('are refused in the wrong role or when cut', () => {
    expect(() => parseKey(leaderKey, 'follow')).to.throw(/^This is the site's leader key/);
    expect(() => parseKey(followerKey, 'lead')).to.throw(/^This is the site's follower key/);
    expect(() => parseKey(leaderKey.slice(0, -1), 'lead')).to.throw(/^The site key is not valid.$/);
    expect(() => parseKey(undefined, 'lead')).to.throw('There is no site key.');
  });
});

describe("a broker's address", () => {
  it('has its login decoded, and left out of its name', () => {
    const { name, options } = addressOf({ url: 'mqtts://ann:p%40ss@[::1]' });
    expect(name).to.equal('[::1]:8883');
    expect(options).to.include({ host: '::1', username: 'ann', password: 'p@ss' });
  });

  for (const url of ['ann:1234@host', 'http://ann:1234@host', 'mqtt://ann:1234/x@host', 'mqtt://ann:1234%@host']) {
    it(`is refused as ${url} without being quoted`, () => {
      expect(() => addressOf({ url }))
        .to.throw('is not valid')
        .with.property('message')
        .that.does.not.include('1234');
    });
  }

  it('takes a CA only for TLS, and only in PEM', () => {
    expect(() => addressOf({ url: 'ws://localhost', ca: 'x' })).to.throw('does not ask for TLS');
    expect(() => addressOf({ url: 'wss://localhost', ca: 'x' })).to.throw('not a certificate');
  });
});
