// GitHub's expressions, of which PyGuard knows only some of the values.
import { data, Evaluator, type Expr, Lexer, Parser } from '@actions/expressions';
import {
  Binary,
  ContextAccess,
  FunctionCall,
  Grouping,
  IndexAccess,
  Literal,
  Logical,
  Unary,
} from '@actions/expressions/ast';
import { truthy } from '@actions/expressions/result';
import type { Table } from '../base/collections.js';

const CONTEXTS = [
  'github',
  'env',
  'vars',
  'job',
  'steps',
  'runner',
  'secrets',
  'strategy',
  'matrix',
  'needs',
  'inputs',
];
const STATUS_FUNCTIONS = ['always', 'success', 'failure', 'cancelled', 'hashFiles'];
const WRAPPED = /^\s*\$\{\{((?:(?!\}\})[^])*)\}\}\s*$/;

function parse(expression: string): Expr | undefined {
  const functions = STATUS_FUNCTIONS.map((name) => ({ name, minArgs: 0, maxArgs: 255 }));
  try {
    return new Parser(new Lexer(expression).lex().tokens, CONTEXTS, functions).parse();
  } catch {
    return undefined;
  }
}

function valueOf(expression: Expr, contexts: Table): data.ExpressionData | undefined {
  try {
    return new Evaluator(expression, JSON.parse(JSON.stringify(contexts), data.reviver) as data.Dictionary).evaluate();
  } catch {
    return undefined;
  }
}

/** The value of a text that may be one expression. Undefined where it needs more than these contexts. */
export function evaluate(source: string, contexts: Table): string | undefined {
  const expression = WRAPPED.exec(source)?.[1];
  if (expression === undefined) return source;
  const parsed = parse(expression);
  return parsed && valueOf(parsed, contexts)?.coerceString();
}

/** Some of the contexts, and which of the paths in them, such as `github.ref`, are certain. */
export interface PartlyKnown {
  readonly contexts: Table;
  readonly isKnown: (path: string) => boolean;
}

/** Whether an `if` holds. Undefined where that depends on something that is not known. */
export function holds(condition: string, known: PartlyKnown): boolean | undefined {
  const parsed = parse(WRAPPED.exec(condition)?.[1] ?? condition);
  return parsed && truthOf(parsed, known);
}

function truthOf(expression: Expr, known: PartlyKnown): boolean | undefined {
  if (expression instanceof Grouping) return truthOf(expression.group, known);
  if (expression instanceof Unary) {
    const inner = truthOf(expression.expr, known);
    return inner === undefined ? undefined : !inner;
  }
  if (expression instanceof Logical) {
    const decisive = expression.operator.lexeme === '||';
    const parts = expression.args.map((part) => truthOf(part, known));
    if (parts.includes(decisive)) return decisive;
    return parts.includes(undefined) ? undefined : !decisive;
  }
  const value = isCertain(expression, known) ? valueOf(expression, known.contexts) : undefined;
  return value && truthy(value);
}

function isCertain(expression: Expr, known: PartlyKnown): boolean {
  const areCertain = (...parts: Expr[]): boolean => parts.every((part) => isCertain(part, known));
  if (expression instanceof Literal) return true;
  if (expression instanceof Grouping) return areCertain(expression.group);
  if (expression instanceof Unary) return areCertain(expression.expr);
  if (expression instanceof Binary) return areCertain(expression.left, expression.right);
  if (expression instanceof Logical) return areCertain(...expression.args);
  if (expression instanceof FunctionCall) {
    return !STATUS_FUNCTIONS.includes(expression.functionName.lexeme) && areCertain(...expression.args);
  }
  return known.isKnown(pathOf(expression));
}

function pathOf(expression: Expr): string {
  if (expression instanceof ContextAccess) return expression.name.lexeme;
  if (expression instanceof IndexAccess) return `${pathOf(expression.expr)}.${pathOf(expression.index)}`;
  return expression instanceof Literal ? expression.literal.coerceString() : '*';
}
