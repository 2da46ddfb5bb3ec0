import { loadBundle, type Patch } from '../chaos/build.js';

type Mutants = Record<string, { harm: RegExp; patches: Patch[] }>;

const ROSTER: Mutants = {
  'no tombstone for a person': {
    harm: /(admitted|left out): .* (has|would admit) /,
    patches: [
      {
        file: 'lib/people/merge.ts',
        from: 'new Set(inOrder(own.removedPeople, other.removedPeople))',
        to: 'new Set()',
      },
      { file: 'lib/people/merge.ts', from: 'lastOf(oldestFirst(own.removedPeople, other.removedPeople))', to: '[]' },
      { file: 'lib/people/roster.ts', from: '[...(roster.removedPeople ?? []), ...ids]', to: '[]' },
    ],
  },
  'a revision as the receipt': {
    harm: /(admitted|left out|against a rule|false receipt): /,
    patches: [
      {
        file: 'lib/site/followers.ts',
        from: '{ receipt }: Follower,\n  { number }: Version,',
        to: '{ receipt, state }: Follower,\n  { revision }: Version,',
      },
      { file: 'lib/site/followers.ts', from: 'versions.find(({ digest }) => digest === receipt.digest)', to: 'state' },
      { file: 'lib/site/followers.ts', from: 'saved.number >= number', to: 'saved.revision >= revision' },
    ],
  },
  'no heed to the stamp of a rule': {
    harm: /(lifted|against a rule): /,
    patches: [
      {
        file: 'lib/people/access/merge.ts',
        from: 'stampA > stampB || (stampA === stampB && (isSame(a, b) || isStricter()))',
        to: 'true',
      },
    ],
  },
  "the leading version's groups, unmerged": {
    harm: /lifted: /,
    patches: [
      {
        file: 'lib/people/merge.ts',
        from: 'mergeSiteRules(own.accessRules, other.accessRules, otherLeads)',
        to: 'otherLeads ? other.accessRules : own.accessRules',
      },
    ],
  },
  "no person's rules in the manifest": {
    harm: /(against a rule|false receipt): /,
    patches: [
      {
        file: 'lib/site/manifest.ts',
        from: '...(person.accessRules && { accessRules: person.accessRules }),',
        to: '',
      },
    ],
  },
  'no groups in the manifest': {
    harm: /(against a rule|false receipt): /,
    patches: [
      {
        file: 'lib/site/manifest.ts',
        from: 'doors,\n    ...(accessRules && { accessRules }),',
        to: 'doors,',
      },
    ],
  },
  'a receipt for rules that the door does not go by': {
    harm: /false receipt: /,
    patches: [{ file: 'lib/site/follow.ts', from: 'if (admitAlike(manifest, next))', to: '' }],
  },
  'an unlock for someone who is denied': {
    harm: /verdict: .* gave "unlock/,
    patches: [
      {
        file: 'lib/door/verdicts.ts',
        from: "if (press.type === 'matched' && unlocker)",
        to: "if ((press.type === 'matched' || 'denied' in press) && unlocker)",
      },
    ],
  },
};

const without = (harm: RegExp, file: string, from: string, to: string) => ({ harm, patches: [{ file, from, to }] });
const [HEALTH, LOCK, OVERTAKEN] = [/untrue health: /, /untrue lock: /, /overtaken: /];

const WORDS: Mutants = {
  'a health that ignores the module': without(
    HEALTH,
    'lib/door/health.ts',
    "sensor !== 'ready' && sensor !== 'none'",
    'false',
  ),
  'a failed lock that is no problem': without(
    HEALTH,
    'lib/door/unlock.ts',
    'if (message === undefined) status.report',
    'if (true) status.report',
  ),
  "the broker's word that a door is online": without(
    HEALTH,
    'lib/site/followers.ts',
    '(cannotAnswer || state.heard === call)',
    'true',
  ),
  'no comparing of the clocks': without(HEALTH, 'lib/site/roll-call.ts', 'Math.abs(aheadMs) <= TOLERANCE_MS', 'true'),
  'a full module that is no problem': without(
    HEALTH,
    'lib/door/upkeep.ts',
    "status.report('left-out', leftOut(synced))",
    '0',
  ),
  '`done` for a lock that was busy': without(
    LOCK,
    'lib/door/unlock.ts',
    "this.running$ && 'busy'",
    "this.running$ && 'done'",
  ),
  '`done` for a lock that failed': without(
    LOCK,
    'lib/door/unlock.ts',
    "{ outcome: 'failed', message:",
    "{ outcome: 'done', message:",
  ),
  'a save for someone who has gone': without(OVERTAKEN, 'lib/door/expiry.ts', "if (sender === 'gone')", 'if (false)'),
  'a save after a stall and a later change': without(
    OVERTAKEN,
    'lib/door/expiry.ts',
    'people.wasChangedSince(stall ?? asked, by)',
    'false',
  ),
  'a save after a delay and a later change': without(OVERTAKEN, 'lib/door/expiry.ts', 'age <= STALL_MS', 'true'),
  "no heed to an unlock's age": without(/late unlock: /, 'lib/door/requests.ts', '{ maxAge: LATE_MS }', '{}'),
  'a switch to a foreign file': without(
    /foreign: /,
    'lib/door/memory.ts',
    'file.id !== memory.roster.id && !isNew(memory.roster)',
    'false',
  ),
  'a new leader that takes nothing from the broker': without(
    /not inherited: /,
    'lib/site/apply.ts',
    'isNew(roster) && !isNew(manifest)',
    'false',
  ),
  'no new stamp for an edit by hand': without(/reverted: /, 'lib/door/older-file.ts', 'restamped(file, known)', 'file'),
};

/** By model, the code less one of its defences. The run must catch each, by that harm. */
export const MUTANTS = { roster: ROSTER, words: WORDS };

export const loadSite = (patches?: Patch[]) =>
  loadBundle<typeof import('./campaign.js')>('test/site/campaign.ts', patches);
