/** NVIDIA's names for the parameters, and the reader of their `.spec` files. */

import { InputError } from '../../dsl/layout/index.js';
import { suggestion } from '../../sim/trace/nearest.js';
import { MAX_BATCHES } from './parameters.js';

const SWITCHES: Readonly<Record<string, string>> = {
  SDP_BS: 'bs',
  SDP_BN: 'bn',
  SDP_EW: 'ew',
  SDP_LUT: 'lut',
  PDP: 'pdp',
  CDP: 'cdp',
  SECONDARY_MEMIF: 'secondaryMemory',
  RETIMING: 'retiming',
  WINOGRAD: 'winograd',
  BATCH: 'batches',
  WEIGHT_COMPRESSION: 'weightCompression',
  BDMA: 'bdma',
  RUBIK: 'rubik',
  INT16: 'int16',
  FP16: 'fp16',
};

const VALUES: Readonly<Record<string, string>> = {
  MAC_ATOMIC_C_SIZE: 'macChannels',
  MAC_ATOMIC_K_SIZE: 'macKernels',
  MEMORY_ATOMIC_SIZE: 'atomBytes',
  CBUF_BANK_NUMBER: 'bufferBanks',
  CBUF_BANK_DEPTH: 'bufferDepth',
  CBUF_BANK_WIDTH: 'bufferWidth',
  SDP_BS_THROUGHPUT: 'bsThroughput',
  SDP_BN_THROUGHPUT: 'bnThroughput',
  SDP_EW_THROUGHPUT: 'ewThroughput',
  PDP_THROUGHPUT: 'pdpThroughput',
  CDP_THROUGHPUT: 'cdpThroughput',
  MEM_ADDRESS_WIDTH: 'addressBits',
  PRIMARY_MEMIF_WIDTH: 'primaryDataBits',
  PRIMARY_MEMIF_MAX_BURST_LENGTH: 'primaryMaxBurst',
  PRIMARY_MEMIF_LATENCY: 'primaryLatency',
  SECONDARY_MEMIF_WIDTH: 'secondaryDataBits',
  SECONDARY_MEMIF_MAX_BURST_LENGTH: 'secondaryMaxBurst',
  SECONDARY_MEMIF_LATENCY: 'secondaryLatency',
  REGISTER_MAP: 'registerMap',
};

const DATA_TYPES = ['FEATURE_DATA_TYPE', 'WEIGHT_DATA_TYPE'];
/** These follow from other parameters, or only refine a feature that has a switch of its own. */
const IMPLIED = ['NUM_DMA_READ_CLIENTS', 'NUM_DMA_WRITE_CLIENTS', 'MAX_BATCH_SIZE', 'RUBIK_CONTRACT', 'RUBIK_RESHAPE'];
const NAMES = [...Object.keys(SWITCHES), ...Object.keys(VALUES), ...DATA_TYPES, ...IMPLIED];

const OPTIONAL = /^(INT16|FP16|REGISTER_MAP|RETIMING|CBUF_BANK_WIDTH)$/;

type Values = Record<string, unknown>;

/** What one of NVIDIA's names, set to `value`, stands for. Undefined if `key` is not one of them. */
export function resolveNvidiaName(key: string, value: unknown): Values | undefined {
  const name = key.toUpperCase().replace(/^NVDLA_|_ENABLE$/g, '');
  const word = String(value).toUpperCase();
  if (Object.hasOwn(SWITCHES, name)) {
    const isOn = /^(1|ON|YES|ENABLE)$/.test(word) ? true : /^(0|OFF|NO|DISABLE)$/.test(word) ? false : value;
    return { [SWITCHES[name]]: isOn };
  }
  if (name === 'REGISTER_MAP') return { registerMap: /^V?[12]$/.test(word) ? `v${word.at(-1)}` : value };
  // NVIDIA writes x where a value does not matter.
  if (Object.hasOwn(VALUES, name)) return word === 'X' ? {} : { [VALUES[name]]: value };
  if (DATA_TYPES.includes(name)) {
    if (!/^(INT8|INT16|FP16)$/.test(word))
      throw new InputError(`${name} is ${String(value)}: must be INT8, INT16 or FP16`);
    return word === 'INT8' ? {} : { [word.toLowerCase()]: true };
  }
  if (name === 'MAX_BATCH_SIZE' && word !== 'X' && !(Number(value) >= 0 && Number(value) <= MAX_BATCHES)) {
    throw new InputError(`${name} is ${String(value)}: must be at most ${MAX_BATCHES}`);
  }
  if (IMPLIED.includes(name)) return {};
  if (/^[A-Z\d]+_[A-Z\d_]+$/.test(key)) throw new InputError(`there is no parameter ${key}.${suggestion(name, NAMES)}`);
  return undefined;
}

/** Reads lines such as `#define MAC_ATOMIC_C_SIZE_8` and `#define PDP_ENABLE`, and gives a spec for the schema. */
export function readNvidiaSpec(text: string, file: string): Values {
  const defined = new Map<string, { value: string | number; line: number }>();
  const spec: Values = {};
  const uncommented = text.replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => comment.replace(/.+/g, ' '));
  for (const [index, source] of uncommented.split('\n').entries()) {
    const line = index + 1;
    try {
      const definition = parseLine(source.trim());
      if (!definition) continue;
      const { name, value } = definition;
      const earlier = defined.get(name);
      if (earlier && earlier.value !== value) {
        throw new InputError(`${name} is ${value} here, but ${earlier.value} on line ${earlier.line}`);
      }
      defined.set(name, { value, line });
      Object.assign(spec, resolveNvidiaName(name, value));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${file}:${line}: ${error.message}`) : error;
    }
  }

  // Only nv_full's older form of file names no data type.
  const isOlderForm = [...DATA_TYPES, 'MEM_ADDRESS_WIDTH'].every((name) => !defined.has(name));
  const older = isOlderForm ? { int16: true, fp16: true, registerMap: 'v1', addressBits: 64 } : {};
  const needed = Object.entries({ ...SWITCHES, ...VALUES }).filter(([name]) => !OPTIONAL.test(name));
  const missing = needed.filter(([, key]) => !(key in spec || key in older) && isUsed(key, spec));
  if (missing.length > 0) throw new InputError(`${file}: no #define gives ${missing.map(([name]) => name).join(', ')}`);

  // Once checked, the width is left to follow macChannels, which --set may yet change.
  const { bufferWidth = spec.macChannels, ...rest } = spec;
  if (bufferWidth !== spec.macChannels) {
    const place = `${file}:${defined.get('CBUF_BANK_WIDTH')?.line}`;
    const rule = `must equal MAC_ATOMIC_C_SIZE, which is ${String(spec.macChannels)}, or be left out`;
    throw new InputError(`${place}: CBUF_BANK_WIDTH is ${String(bufferWidth)}: ${rule}`);
  }
  return { ...older, ...rest };
}

/** False for the settings of a stage or a bus that is off. */
function isUsed(key: string, spec: Values): boolean {
  const owner = /^secondary(?!Memory)/.test(key) ? 'secondaryMemory' : /^(\w+)Throughput$/.exec(key)?.[1];
  return owner === undefined || spec[owner] === true;
}

function parseLine(source: string): { name: string; value: string | number } | undefined {
  // The closing #include only derives values, and NV_SMALL or NV_LARGE only labels the file.
  if (source === '' || /^#\s*(include\s*"projects\.spec"$|define\s+NV_\w+)/i.test(source)) return undefined;
  const match = /^#\s*define\s+(?:NVDLA_)?(\w+)(?:\s+(\w+))?$/i.exec(source);
  if (!match)
    throw new InputError(`expected a line such as "#define MAC_ATOMIC_C_SIZE_8", found "${source.slice(0, 60)}"`);
  const words = [match[1], match[2] ?? []].flat().join('_').toUpperCase();
  const [, name = words, value] = /^(.+)_([^_]+)$/.exec(words) ?? [];
  if (NAMES.includes(words))
    throw new InputError(`${words} needs a value, as in ${words}_${words in SWITCHES ? 'ENABLE' : 8}`);
  if (!NAMES.includes(name)) throw new InputError(`there is no parameter ${name}.${suggestion(name, NAMES)}`);
  return { name, value: /^(\d+|0X[\dA-F]+)$/.test(value) ? Number(value) : value };
}
