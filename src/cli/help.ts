import type { Usage } from './command.js';
import { DEFAULTS, FLAGS, type Flag, type FlagName, spell } from './flags.js';
import { PAGE_WIDTH, wrap } from './report.js';

function section(heading: string, rows: string[][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  const lines = rows.flatMap(([left, right = '']) =>
    wrap(right.split(' '), PAGE_WIDTH - width - 4).map((line, p) =>
      `  ${(p === 0 ? left : '').padEnd(width)}  ${line}`.trimEnd(),
    ),
  );
  return `\n${heading}:\n${lines.join('\n')}\n`;
}

const examples = (lines: string[]): string =>
  section(
    'Examples',
    lines.map((line) => [`eigenpack ${line}`]),
  );

export function overview(commands: Record<string, Usage>): string {
  const { eig, eigs, polyeig, roots } = commands;
  return [
    'Usage: eigenpack COMMAND [FILE…] [FLAG…]\n\n',
    'A FILE is Matrix Market, Harwell-Boeing, .mat, .npy, .npz, .xlsx, PETSc, CSV,\n',
    'text or JSON, which may be gzipped or in an archive. FILE:NAME chooses one of\n',
    'several matrices. With no FILE, or with -, it comes from standard input.\n',
    section(
      'Commands',
      Object.entries(commands).map(([name, { summary }]) => [name, summary]),
    ),
    examples([eig, eigs, polyeig, roots].map((command) => command.examples[0])),
    '\neigenpack COMMAND --help lists its flags, and eigenpack --version the version.\n',
  ].join('');
}

export function commandHelp(name: string, usage: Usage, flags: FlagName[]): string {
  const rows = flags.map((flag) => {
    const { takes = '', help }: Flag = FLAGS[flag];
    const choices = flag === 'save' && usage.matrices ? `: ${usage.matrices.join(', ')}` : '';
    const usual = usage.defaults?.[flag] ?? DEFAULTS[flag];
    return [`${spell(flag)} ${takes}`, (usage.help?.[flag] ?? help) + choices + (usual ? ` (default: ${usual})` : '')];
  });
  const heading = `Usage: eigenpack ${name} ${usage.operands} [FLAG…]\n\n${name}: ${usage.summary}\n`;
  return heading + section('Flags', rows) + examples(usage.examples);
}
