/** Refuses options that are unknown or of the wrong type, and copies the rest. */

import { LoftsmanError } from './error.js';
import type { GlbOptions, MeshOptions, ProgressOptions, ReadOptions, StlOptions, WriteOptions } from './types.js';

/** What a value must be, in words, and a function that gives it as Rust takes it, or else `undefined`. */
export type Rule = readonly [expected: string, convert: (value: unknown) => unknown];

export type Rules<Options> = Record<keyof Options, Rule>;

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return [expected, (value) => (accepts(value) ? value : undefined)];
}

export function oneOf(...choices: string[]): Rule {
  return rule(`one of ${choices.map(shown).join(', ')}`, (value) => choices.includes(value as string));
}

const isPositive = (value: unknown): value is number => typeof value === 'number' && value > 0 && value < Infinity;
const isText = (value: unknown): value is string => typeof value === 'string';

const flag = rule('true or false', (value) => typeof value === 'boolean');
const positive = rule('a number greater than 0', isPositive);
const count = rule('a whole number greater than 0', (value) => isPositive(value) && Number.isInteger(value));
const callback = rule('a function', (value) => typeof value === 'function');

const names: Rule = [
  'a name or an array of names',
  (value) => {
    const all = Array.isArray(value) ? Array.from<unknown>(value) : [value];
    return all.every(isText) ? all : undefined;
  },
];

const direction: Rule = [
  'an array of three numbers',
  (value) => {
    const all = Array.isArray(value) ? Array.from<unknown>(value) : [];
    return all.length === 3 && all.every(Number.isFinite) ? all : undefined;
  },
];

// The library reads text, as the command does.
const text = rule('a string', isText);
const tolerance = rule(
  "a number greater than 0, or a share such as '0.1%'",
  (value) => isPositive(value) || isText(value),
);

export const PROGRESS: Rules<ProgressOptions> = { onProgress: callback };

export const READING: Rules<ReadOptions> = {
  name: text,
  unit: text,
  part: names,
  hide: names,
  showHidden: flag,
  stitch: positive,
};

export const MESHING: Rules<MeshOptions> = {
  tolerance,
  maxAngle: positive,
  maxEdge: positive,
  minAngle: positive,
  offSurface: flag,
  method: text,
  segments: count,
  maxTriangles: count,
  allowSelfIntersections: flag,
};

export const WRITING: Rules<WriteOptions> = { onDiagnostic: callback };
export const GLB: Rules<GlbOptions> = { up: direction, edges: flag, quantize: flag, ...WRITING };
export const STL: Rules<StlOptions> = { ascii: flag, ...WRITING };

/** `undefined` and `null` stand for the default. `taker` is what the options are for. */
export function checked<Options>(
  options: Options | undefined | null,
  rules: Record<string, Rule>,
  taker: string,
): Options {
  const given: unknown = options ?? {};
  if (Object.prototype.toString.call(given) !== '[object Object]') {
    throw new LoftsmanError('options', `the options of ${taker} must be an object, not ${shown(given)}`);
  }
  const copy: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given as object)) {
    const known = Object.hasOwn(rules, key) ? rules[key] : undefined;
    if (!known) {
      throw new LoftsmanError('options', `${taker} has no option \`${key}\`; it has ${Object.keys(rules).join(', ')}`);
    }
    if (value !== undefined && value !== null) copy[key] = converted(value, known, `\`${key}\``);
  }
  return copy as Options;
}

export function converted(value: unknown, [expected, convert]: Rule, name: string): unknown {
  const result = convert(value);
  if (result === undefined) throw new LoftsmanError('options', `${name} must be ${expected}, not ${shown(value)}`);
  return result;
}

/** A value as an error names it. */
export function shown(value: unknown): string {
  if (isText(value)) return `'${value.length > 40 ? value.slice(0, 40) + '…' : value}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`;
}
