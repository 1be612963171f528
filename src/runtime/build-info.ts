import { loadedAddon } from './addon.js';
import { configure } from './config.js';
import { kernel } from './kernel.js';

/** What {@link buildInfo} reports. */
export interface BuildInfo {
  /** The version of eigenpack. */
  version: string;
  /** The version of LAPACK. */
  lapack: string;
  /** The BLAS library, with its version and build options. */
  blas: string;
  /** The processor family whose BLAS kernels are in use. */
  kernel: string;
  /** The version of ARPACK, or 'unknown' for a system library that pkg-config does not describe. */
  arpack: string;
  /** The version of SuperLU. */
  superlu: string;
  /** Whether those libraries lie inside the package or were found on the machine. */
  libraries: 'bundled' | 'system';
  /** The threads that solves may use. */
  threads: number;
  /** Whether the addon was loaded from the package's `prebuilds`. */
  prebuilt: boolean;
  /** The addon's file. */
  addon: string;
}

/** That of package.json, which a bundle leaves behind. A test keeps the two alike. */
const VERSION = '0.1.0';

const libraryInfo = kernel<[], Pick<BuildInfo, 'lapack' | 'blas' | 'kernel'>>('runtime.libraryInfo');
const solverLibraries = kernel<[], Pick<BuildInfo, 'arpack' | 'superlu' | 'libraries'>>('runtime.solverLibraries');

/**
 * Says which libraries are in use. It loads the addon, so it also shows at start-up whether the installation works.
 *
 * @example
 * buildInfo().kernel; // 'Haswell'
 */
export function buildInfo(): BuildInfo {
  const { path, prebuilt } = loadedAddon();
  return {
    version: VERSION,
    ...libraryInfo.now(),
    ...solverLibraries.now(),
    threads: configure().threads,
    prebuilt,
    addon: path,
  };
}
