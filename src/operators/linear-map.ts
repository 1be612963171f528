// Matrices, factors, users' functions and products of them, made interchangeable.

import type { Task } from '../runtime/task.js';
import { isProduct } from './native-matrix.js';
import type { NativeOperator } from './native-operator.js';
import { divide, type Space } from './vectors.js';

/** The `Chain` of native/krylov/server.h. */
export interface Chain {
  stages: NativeOperator[];
  divisor: number;
  bounded: boolean;
}

export interface LinearMap {
  /** Writes the image of `x` into `y`. A real map takes interleaved vectors too. */
  apply(x: Float64Array, y: Float64Array): Task<void>;
  /** Present when native code can apply the map without coming back to JavaScript. */
  chain?: Chain;
  /** An `x` and a `y` that spare it a copy. It may then overwrite `x`. */
  exchange?(): Float64Array[];
}

export function nativeMap(operator: NativeOperator): LinearMap {
  return {
    apply: (x, y) => operator.apply(x, y),
    chain: { stages: [operator], divisor: 1, bounded: isProduct(operator) },
  };
}

/** `second` after `first`, whose images lie in `between`. */
export function compose(first: LinearMap | undefined, second: LinearMap, between: Space): LinearMap {
  if (!first) return second;
  let image: Float64Array | undefined;
  const chain = first.chain &&
    second.chain && {
      stages: [...first.chain.stages, ...second.chain.stages],
      divisor: first.chain.divisor * second.chain.divisor,
      bounded: false,
    };
  return {
    *apply(x, y) {
      image ??= between.vector();
      yield* first.apply(x, image);
      yield* second.apply(image, y);
    },
    chain,
  };
}

/** The power of two that brings a map of about this norm into the range that is safe to iterate in. Usually 1. */
export function divisorFor(size: number): number {
  if (!(size > 0) || (size > 1e-20 && size < 1e20)) return 1;
  return 2 ** Math.max(-1000, Math.min(1000, Math.round(Math.log2(size))));
}

export function divided(map: LinearMap, divisor: number): LinearMap {
  if (divisor === 1) return map;
  return {
    *apply(x, y) {
      yield* map.apply(x, y);
      yield* divide(y, divisor, y);
    },
    chain: map.chain && { ...map.chain, divisor: map.chain.divisor * divisor },
  };
}
