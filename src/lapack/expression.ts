// The arithmetic of the signature table. A truth value is 0 or 1, and a character is its code.

/** A function of a call's scalar arguments, which lie at their positions in the argument list. */
export interface Expression {
  (values: number[]): number;
  /** The same in JavaScript, with `v3` for the value at position 3. */
  source: string;
}

type Evaluate = (values: number[]) => number;

/** An operation's JavaScript, with A and B for its operands, and its evaluation. */
type Operation = [source: string, combine: (a: Evaluate, b: Evaluate) => Evaluate];

/** The infix operators, loosest first. */
const precedence: Array<Record<string, Operation>> = [
  { or: ['(A || B)', (a, b) => (v) => a(v) || b(v)] },
  { and: ['(A && B)', (a, b) => (v) => a(v) && b(v)] },
  {
    '<': ['+(A < B)', (a, b) => (v) => Number(a(v) < b(v))],
    '>': ['+(A > B)', (a, b) => (v) => Number(a(v) > b(v))],
    '>=': ['+(A >= B)', (a, b) => (v) => Number(a(v) >= b(v))],
    '==': ['+(A === B)', (a, b) => (v) => Number(a(v) === b(v))],
  },
  { '+': ['(A + B)', (a, b) => (v) => a(v) + b(v)], '-': ['(A - B)', (a, b) => (v) => a(v) - b(v)] },
  { '*': ['(A * B)', (a, b) => (v) => a(v) * b(v)], '/': ['(A / B)', (a, b) => (v) => a(v) / b(v)] },
];

const functions: Record<string, Operation> = {
  min: ['Math.min(A, B)', (a, b) => (v) => Math.min(a(v), b(v))],
  max: ['Math.max(A, B)', (a, b) => (v) => Math.max(a(v), b(v))],
  abs: ['Math.abs(A)', (a) => (v) => Math.abs(a(v))],
  floor: ['Math.floor(A)', (a) => (v) => Math.floor(a(v))],
  sqrt: ['Math.sqrt(A)', (a) => (v) => Math.sqrt(a(v))],
  log2: ['Math.floor(Math.log2(A))', (a) => (v) => Math.floor(Math.log2(a(v)))],
};

const expression = (source: string, evaluate: Evaluate): Expression => Object.assign(evaluate, { source });

function apply([source, combine]: Operation, a: Expression, b: Expression): Expression {
  return expression(
    source.replace(/[AB]/g, (operand) => (operand === 'A' ? a : b).source),
    combine(a, b),
  );
}

/** Compiles a list of expressions that are separated by commas or by `..`. `names` says where each variable lies. */
export function compile(text: string, names: string[]): Expression[] {
  const tokens = text.match(/\w+=[A-Z1]+|\w+|\.\.|[>=]=|\S/g) ?? [];
  let next = 0;

  const malformed = (): Error => new SyntaxError(`The signature table has a bad expression: ${text}`);
  const accept = (token: string): boolean => tokens[next] === token && ++next > 0;

  function closedBy<T>(inside: T, token: string): T {
    if (!accept(token)) throw malformed();
    return inside;
  }

  function list(): Expression[] {
    const items = [choice()];
    while (accept(',') || accept('..')) items.push(choice());
    return items;
  }

  function choice(): Expression {
    const condition = infix(0);
    if (!accept('?')) return condition;
    const [yes, no] = [closedBy(choice(), ':'), choice()];
    return expression(`(${condition.source} ? ${yes.source} : ${no.source})`, (v) => (condition(v) ? yes(v) : no(v)));
  }

  function infix(level: number): Expression {
    if (level === precedence.length) return atom();
    let left = infix(level + 1);
    while (tokens[next] in precedence[level]) left = apply(precedence[level][tokens[next++]], left, infix(level + 1));
    return left;
  }

  function atom(): Expression {
    if (accept('(')) return closedBy(choice(), ')');
    const token = accept('-') ? `-${tokens[next++]}` : tokens[next++];
    const constant = Number(token);
    if (!Number.isNaN(constant)) return expression(token, () => constant);
    if (accept('(')) {
      const [a, b] = closedBy(list(), ')');
      return apply(functions[token], a, b);
    }
    const [name, letters] = token.split('=');
    const position = names.indexOf(name);
    if (position < 0) throw malformed();
    if (letters === undefined) return expression(`v${position}`, (v) => v[position]);
    const codes = Array.from(letters, (letter) => letter.charCodeAt(0));
    const source = codes.map((code) => `v${position} === ${code}`).join(' || ');
    return expression(`+(${source})`, (v) => Number(codes.includes(v[position])));
  }

  const expressions = list();
  if (next < tokens.length) throw malformed();
  return expressions;
}
