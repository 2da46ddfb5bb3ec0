import { captureImage$, identify$, verify$ } from '../../../lib/index.js';
import type { ImageCaptured, TemplateVerdict, Verdict } from '../../../lib/index.js';
import { unsureSlots } from '../../plain/evidence.js';
import { featuresOf, compare } from '../../../transports/simulator/prints/features.js';
import { decodeTemplate } from '../../../transports/simulator/prints/template.js';
import { PEOPLE } from '../scenario.js';
import { anybody, lacks, slotsOf, someSlot, unless, type Facts, type Job, type Violation, type World } from './job.js';

/** `slots` are those that hold the finger, among the ones that the flow was to look at. */
export function judgeVerdict(
  verdict: Verdict,
  finger: string,
  slots: readonly number[],
  { captured }: Pick<Facts, 'captured'>,
): Violation | undefined {
  if (verdict.type === 'no-match') {
    return (
      unless(slots.length === 0, 'false-miss', `${finger} is in slot ${slots}`) ??
      unless(captured.has(finger), 'wrong-result', `a verdict, but ${finger} was never captured`)
    );
  }
  if (slots.length === 0 || !captured.has(finger)) return ['false-match', `${finger} passed for slot ${verdict.slot}`];
  return unless(slots.includes(verdict.slot), 'wrong-slot', `${finger} is in slot ${slots}, not ${verdict.slot}`);
}

export function identify(world: World): Job<Verdict> {
  const { random, scenario } = world;
  const finger = anybody(world);
  const range = random.chance(0.15) ? { firstSlot: random.integer(0, 3), lastSlot: random.integer(3, 7) } : {};
  const { firstSlot = 0, lastSlot = scenario.module.capacity } = range;
  const inRange = (slot: number) => slot >= firstSlot && slot <= lastSlot;
  return {
    label: `identify ${finger} ${JSON.stringify(range)}`,
    finger,
    flow$: (sensor) => identify$(sensor, range),
    check: (verdict, facts) => judgeVerdict(verdict, finger, slotsOf(facts, finger).filter(inRange), facts),
  };
}

export function verifySlot(world: World): Job<Verdict> {
  const { model, capacity } = world.scenario.module;
  const slot = someSlot(world);
  const finger = (world.random.chance(0.4) && world.sim.whoIs(slot)) || anybody(world);
  return {
    label: `verify ${finger} against slot ${slot}`,
    finger,
    flow$: (sensor) => verify$(sensor, { slot }),
    // A slot that cannot be shown to be empty matches nobody.
    refusals: ({ library }) => [
      !library.has(slot) && !unsureSlots(model, capacity, library.keys()).has(slot) && 'slot-empty',
    ],
    check: (verdict, facts) => judgeVerdict(verdict, finger, facts.owners.get(slot) === finger ? [slot] : [], facts),
  };
}

export function verifyTemplate(world: World): Job<TemplateVerdict> {
  const finger = anybody(world);
  const owner = world.random.chance(0.4) ? finger : world.random.pick(PEOPLE);
  return {
    label: `verify ${finger} against the template of ${owner}`,
    finger,
    flow$: (sensor) => verify$(sensor, { template: world.sim.template(owner) }),
    needs: ['download'],
    impossible: lacks(world, 'Match'),
    check: (verdict, facts) => judgeVerdict({ ...verdict, slot: 0 }, finger, owner === finger ? [0] : [], facts),
  };
}

export function image(world: World): Job<ImageCaptured> {
  const finger = anybody(world);
  return {
    label: `image of ${finger}`,
    finger,
    flow$: (sensor) => captureImage$(sensor),
    check: ({ width, height, pixels }) => {
      // The smallest picture is scaled down, and has lost its features.
      if (world.scenario.module.model.imageSize === '80x64')
        return unless(width === 80 && height === 64, 'wrong-result', `a picture of ${width} × ${height}`);
      const seen = featuresOf({ width, height, grey: (x, y) => pixels[y * width + x] });
      const { features } = decodeTemplate(world.sim.template(finger));
      const fits = typeof seen !== 'string' && compare(seen, features, 3) !== undefined;
      return unless(fits, 'wrong-result', `the picture is not of ${finger}`);
    },
  };
}
