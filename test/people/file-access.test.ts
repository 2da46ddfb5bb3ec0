import { expect } from 'chai';
import {
  chmodSync,
  chownSync,
  mkdtempSync,
  openSync,
  closeSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { toPromise } from '../../lib/index.js';
import { fileStore } from '../../lib/people/file/index.js';
import { formatRoster, listPeople$, parseRoster, removePerson$ } from '../../lib/people/index.js';
import { rosterOf } from '../mqtt/rosters.js';

describe('a people file that others use too', () => {
  let folder, path;
  const remove = () => toPromise(removePerson$(fileStore(path), { name: 'Ann' })).catch((error) => error);
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'r301t-access-'));
    writeFileSync((path = join(folder, 'people.json')), formatRoster(rosterOf('Ann', 'Bob')));
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  it("keeps its group's access if it was closed to everyone else", async () => {
    chmodSync(path, 0o660);
    await remove();
    expect(statSync(path).mode & 0o777).to.equal(0o660);
  });

  it('is not saved by someone who would lock its owner out', async function () {
    if (process.getuid() !== 0) return this.skip();
    const before = readFileSync(path);
    chownSync(path, 4001, process.getegid());
    chmodSync(path, 0o660);
    chmodSync(folder, 0o777);
    process.seteuid(4002);
    const error = await remove().finally(() => process.seteuid(0));
    expect([error.code, error.message.includes('user 4001'), readFileSync(path)]).to.deep.equal([
      'invalid-file',
      true,
      before,
    ]);
  });

  it('says so when its path leads to a file that has been replaced, as after a mount of the file alone', async function () {
    if (process.platform !== 'linux') return this.skip();
    const descriptor = openSync(path, 'r');
    const mounted = fileStore(`/proc/self/fd/${descriptor}`);
    await toPromise(listPeople$(mounted));
    await remove();
    const error = await toPromise(listPeople$(mounted)).catch((error) => error);
    closeSync(descriptor);
    expect(error.hint).to.include('Mount its folder');
  });

  it('is saved although the first renames give EPERM, as on Windows', async () => {
    const { rename } = fs;
    let refusals = 3;
    fs.rename = (...paths) =>
      refusals-- > 0 ? Promise.reject(Object.assign(new Error(), { code: 'EPERM' })) : rename(...paths);
    syncBuiltinESMExports();
    const removed = await remove().finally(() => ((fs.rename = rename), syncBuiltinESMExports()));
    expect([removed.type, refusals]).to.deep.equal(['removed', -1]);
  });

  it('is refused at once with a field that is too deep to save', () => {
    const text = readFileSync(path, 'utf8').replace('{', `{"deep":${'['.repeat(20_000)}${']'.repeat(20_000)},`);
    expect(parseRoster(text).left.message).to.include('nested');
  });
});
