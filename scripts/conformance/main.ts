// Runs Debian's test programs for LAPACK, the BLAS and CBLAS with their calls routed through the built package.
// Usage: npm run conformance [-- [--long] [PATTERN]]. It needs Debian on x64 or arm64, a C compiler and Node's headers,
// and unpacks the programs into build-conformance without installing anything.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { type Family, routedNames, standIn } from './routes.js';

const folder = join(__dirname, '../../build-conformance');
const tree = join(folder, 'debian');

interface Run {
  family: Family;
  program: string;
  input?: string;
}

function runsOf(p: string): Run[] {
  const eigen = `nep sep se2 svd ${p}ec ${p}ed ${p}gg ${p}gd ${p}sb ${p}sg ${p}bal ${p}bak ${p}gbal ${p}gbak ${p}bb glm gqr gsv csd lse`;
  const mixed = { d: 'ds', z: 'zc' }[p];
  const lapack = (program: string, input: string): Run => ({ family: 'lapack', program, input: `${input}.in` });
  return [
    ...[1, 2, 3].flatMap((level): Run[] => [
      { family: 'blas', program: `xblat${level}${p}`, input: level > 1 ? `${p}blat${level}.in` : undefined },
      { family: 'cblas', program: `x${p}cblat${level}`, input: level > 1 ? `${p}in${level}` : undefined },
    ]),
    lapack(`xlintst${p}`, `${p}test`),
    lapack(`xlintstrf${p}`, `${p}test_rfp`),
    ...(mixed ? [lapack(`xlintst${mixed}`, `${mixed}test`)] : []),
    ...eigen.split(' ').map((input) => lapack(`xeigtst${p}`, input)),
  ];
}

/** Returns the folder that has the programs' folders in it. */
function unpack(): string {
  if (!existsSync(tree)) {
    const apt = join(folder, 'apt');
    for (const part of ['lists/partial', 'cache/archives/partial']) mkdirSync(join(apt, part), { recursive: true });
    const settings = [
      `Dir::State::Lists=${apt}/lists`,
      `Dir::Cache=${apt}/cache`,
      'Debug::NoLocking=1',
      'Acquire::Retries=3',
    ];
    const get = (...words: string[]): unknown =>
      execFileSync('apt-get', [...settings.flatMap((setting) => ['-o', setting]), ...words], {
        cwd: apt,
        stdio: 'pipe',
      });
    get('update');
    get('download', 'liblapack-test', 'libblas-test', 'libtmglib3');
    for (const file of readdirSync(apt)) if (file.endsWith('.deb')) execFileSync('dpkg', ['-x', join(apt, file), tree]);
    rmSync(apt, { recursive: true });
  }
  return join(tree, 'usr/lib', readdirSync(join(tree, 'usr/lib'))[0]);
}

/** The host 'direct' routes nothing. */
type HostKind = Family | 'direct';

/** The name of a host, which is no longer than that of the library whose place it takes. */
const hostOf = (family: HostKind): string => `${family}.node`;

function compileHost(family: HostKind, libraries: string): void {
  const standIns = family === 'direct' ? [] : routedNames(family).map((name, k) => standIn(family, name, k));
  writeFileSync(join(folder, 'routed.inc'), standIns.join('\n'));
  const headers = join(dirname(process.execPath), '../include/node');
  const link = [
    `-Wl,-soname,${hostOf(family)},--no-as-needed`,
    `-L${libraries}`,
    '-l:liblapack.so.3',
    '-l:libblas.so.3',
  ];
  const flags = ['-shared', '-fPIC', `-I${headers}`, `-I${folder}`, '-o', join(folder, hostOf(family))];
  execFileSync('cc', [...flags, join(__dirname, 'host.c'), ...link], { stdio: 'inherit' });
}

/** Makes a copy of a program that can be loaded as a library, and that names a host in place of its own library. */
function hostedCopy(path: string, family: Family, host: string): string {
  const image = readFileSync(path);
  const rename = (from: string, to: string): void => {
    image.write(`${to}\0`, image.indexOf(`\0${from}\0`) + 1);
  };
  const [PT_DYNAMIC, DT_FLAGS_1, DF_1_PIE] = [2, 0x6ffffffb, 0x8000000];
  let header = image.readUInt32LE(32);
  while (image.readUInt32LE(header) !== PT_DYNAMIC) header += 56;
  for (let entry = image.readUInt32LE(header + 8); image.readUInt32LE(entry) !== 0; entry += 16) {
    if (image.readUInt32LE(entry) === DT_FLAGS_1)
      image.writeUInt32LE(image.readUInt32LE(entry + 8) & ~DF_1_PIE, entry + 8);
  }
  rename('__libc_start_main', 'hosted_start_main');
  rename(family === 'lapack' ? 'liblapack.so.3' : 'libblas.so.3', host);
  const copy = join(folder, 'program.so');
  writeFileSync(copy, image);
  return copy;
}

/** The largest order in the short form. */
const SHORT_ORDER = 5;

function adapt(input: string, family: Family, long: boolean): string {
  // These count on errors from routines that are not routed, or on the positions in CBLAS's own messages.
  let text = input;
  if (family !== 'blas') text = text.replace(/^(T|\.TRUE\.)(?=.*error exits)/gim, 'F');
  if (family !== 'lapack') return text;
  text = text.replace(/(?<=Threshold.*\n)T$/gm, 'F');
  // The programs set block sizes through an ILAENV of their own, which the library does not see. One round is enough.
  text = text.replace(/^\d+(?=\s+Number of (values of NB|parameter values))/gm, '1');
  if (long) return text;
  return text.replace(
    /^\d+(?=\s+Number of (?:values of [MN]\b|matrix dimensions).*\n([\d ]+))/gm,
    (count, list: string) => {
      const beyond = list
        .trim()
        .split(/ +/)
        .findIndex((order) => Number(order) > SHORT_ORDER);
      return beyond < 0 ? count : String(Math.min(Number(count), Math.max(2, beyond)));
    },
  );
}

/**
 * Only ?ec.in makes illegal calls of LAPACK, which cannot be turned off. One with several faults may be refused for
 * another of them than LAPACK names. One that is not refused makes a complaint of its own.
 */
const OTHER_ARGUMENT = /XERBLA was called from \w+ +with INFO|EC routines failed the tests of the error exits/;

interface Outcome {
  tests: number;
  complaints: string[];
  called: string[];
  refusals: string[];
}

function execute({ family, program, input }: Run, programs: string, long: boolean, routed: boolean): Outcome {
  const home = join(programs, family === 'lapack' ? 'lapack' : 'blas');
  const text = input ? adapt(readFileSync(join(home, input), 'utf8'), family, long) : '';
  const host = hostOf(routed ? family : 'direct');
  const guest = [join(folder, 'guest.cjs'), family, join(folder, host), hostedCopy(join(home, program), family, host)];
  const summary = join(folder, input?.replace(/\.in$/, '.out') ?? 'none');
  rmSync(summary, { force: true });
  writeFileSync(join(folder, 'input'), text);
  // The programs keep their matrices on the stack.
  const command = [
    '-c',
    'ulimit -s 1000000 && exec "$@" <input',
    'sh',
    process.execPath,
    '--stack-size=900000',
    ...guest,
  ];
  const { status, stdout, stderr } = spawnSync('sh', command, {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 600_000,
  });
  const output = stdout + (existsSync(summary) ? readFileSync(summary, 'utf8') : '');
  writeFileSync(join(folder, `${program}-${input ?? 'none'}${routed ? '' : '-direct'}.log`), output + stderr);
  const counts = [
    ...output.matchAll(/(\d+) (?:tests run|CALLS)|out of +(\d+) tests|examples tested *= *(\d+)|- PASS -/g),
  ];
  const complaints = output
    .split('\n')
    .filter(
      (line) =>
        !(family === 'lapack' && OTHER_ARGUMENT.test(line)) &&
        /fail(ed|ure)|FAIL\b|FAILED|FATAL|SUSPECT|\*\*\* |INFO *= *-?\d|error code/i.test(line),
    );
  if (status !== 0 || counts.length === 0)
    complaints.push(`ended with status ${status} after ${counts.length} results`);
  const tagged = (tag: string): string[] =>
    stderr.split('\n').flatMap((line) => (line.startsWith(tag) ? [line.slice(tag.length)] : []));
  return {
    tests: counts.reduce((sum, match) => sum + Number(match[1] ?? match[2] ?? match[3] ?? 1), 0),
    complaints,
    called: tagged('called '),
    refusals: tagged('refused '),
  };
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { long: { type: 'boolean' } }, allowPositionals: true });
  const long = values.long ?? false;
  const pattern = new RegExp(positionals[0] ?? '');
  const programs = unpack();
  createRequire(__filename)('eigenpack/lapack').dlamch('E');
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  const libraries = dirname(sharedObjects.find((path) => /lib(openblas|lapack)/.test(path)) as string);
  process.env.LD_LIBRARY_PATH = `${libraries}:${programs}`;
  for (const family of ['lapack', 'blas', 'cblas', 'direct'] as const) compileHost(family, libraries);
  const { build } = await import('rolldown');
  const output = { file: join(folder, 'guest.cjs'), format: 'cjs' } as const;
  await build({ input: join(__dirname, 'guest.ts'), platform: 'node', transform: { target: 'node20' }, output });

  const called = new Set<string>();
  let [tests, failed, inherited] = [0, 0, 0];
  for (const run of [...(long ? 'sdcz' : 'dc')].flatMap(runsOf)) {
    const title = `${run.program} ${run.input ?? ''}`;
    if (!pattern.test(title)) continue;
    const start = performance.now();
    const routed = execute(run, programs, long, true);
    // A complaint that the program also makes when it calls the library itself is about the library.
    const direct = routed.complaints.length > 0 ? execute(run, programs, long, false).complaints : [];
    const own = routed.complaints.filter((line) => !direct.includes(line) || line.startsWith('ended'));
    if (routed.called.length === 0) own.push('no call was routed');
    for (const name of routed.called) called.add(`${run.family} ${name}`);
    tests += routed.tests;
    failed += Number(own.length > 0);
    inherited += Number(own.length === 0 && direct.length > 0);
    const verdict = own.length > 0 ? 'FAILED' : direct.length > 0 ? 'as the library' : 'passed';
    console.log(
      `${title.padEnd(24)}${String(routed.tests).padStart(8)} tests ${((performance.now() - start) / 1000).toFixed(1).padStart(6)} s  ${verdict}`,
    );
    const shown =
      own.length > 0
        ? [...own.slice(0, 5), ...[...new Set(routed.refusals)].slice(0, 5)]
        : routed.complaints.slice(0, 5);
    for (const line of shown) console.log(`    ${line.trim()}`);
  }
  console.log(
    `${tests} tests, through ${called.size} routines. ${failed} runs failed; ${inherited} complain as they do without eigenpack.`,
  );
  process.exitCode = failed > 0 ? 1 : 0;
}

main();
