import { expect } from 'chai';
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
