import { rig } from './rig.js';

const LIGHT_OPCODES = [0x35, 0x3c, 0x50, 0x51];

/** A rig whose sensor and module have this light. `payloads` gathers the light commands that reach the module. */
export function lightRig(light = 'r503', simulatorOptions = {}) {
  const built = rig({ model: { light, missAfterGenImg: true }, ...simulatorOptions }, { model: { light } });
  const payloads = [];
  built.sim.log$.subscribe(({ type, opcode, parameters }) => {
    if (type === 'command' && LIGHT_OPCODES.includes(opcode)) payloads.push([opcode, ...parameters]);
  });
  return { ...built, payloads };
}
