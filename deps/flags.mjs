// Prints one list that binding.gyp and CMakeLists.txt share: node deps/flags.mjs <list> <gyp | cmake>
import { commonFlags, sources } from './compile.mjs';
import { arch, locate } from './locate.mjs';
import { script } from './shell.mjs';

const [list, tool] = process.argv.slice(2);
const { EIGENPACK_SANITIZE: sanitizers, EIGENPACK_WERROR: strict } = process.env;
const sanitize = sanitizers ? [`-fsanitize=${sanitizers}`, '-fno-sanitize-recover=all'] : [];

/** @type {Record<string, () => string[]>} */
const lists = {
  sources,

  compile: () => {
    const { includes, origin, arpack = 'unknown' } = locate();
    return [
      ...includes.map((folder) => `-isystem${folder}`),
      ...commonFlags,
      ...[`-DEIGENPACK_ARPACK=${arpack}`, `-DEIGENPACK_LIBRARIES=${origin === 'local' ? 'bundled' : 'system'}`],
      ...(arch === 'arm64' ? ['-Wno-psabi'] : []), // Notes on how GCC before 10 passed arguments.
      ...(strict ? ['-Werror'] : []),
      ...(sanitizers ? [...sanitize, '-O1', '-g1', '-fno-omit-frame-pointer'] : ['-O3']),
    ];
  },

  runpaths: () => (locate().runpaths ?? []).map((path) => `$ORIGIN/${path}`),

  link: () => {
    // CMake sets the run paths itself. gyp hands its flags to make and then to a shell, so the dollar is escaped for both.
    const runpaths = tool === 'gyp' ? lists.runpaths().map((path) => `-Wl,-rpath,\\$${path}`) : [];
    // Threads outlive the worker that loaded the addon, so it is never unloaded.
    const resident = process.platform === 'linux' ? ['-Wl,-z,nodelete', '-ldl'] : [];
    return [...locate().link, ...runpaths, ...resident, ...sanitize];
  },
};

script(() => {
  const items = lists[list]();
  process.stdout.write(tool === 'gyp' ? items.map((item) => `'${item}'`).join(' ') : items.join(';'));
});
