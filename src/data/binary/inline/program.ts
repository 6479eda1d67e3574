// The text of one generated function that reads or writes a whole value, with the code of all its parts inlined.
//
// Such a function is only a shortcut. It knows nothing of waiting, paths or messages: at anything unusual it leaves the
// block labelled `miss`, and the ordinary codec does the value again from its start. So the two must agree wherever the
// shortcut gives a result, which the property tests check by running without generated code too.
//
// Types that can contain themselves are never inlined. A miss therefore costs one more pass over what is at hand for
// each level of the type, and time stays linear.
import { generate, MOST_FIELDS } from '../../codec/generate.js';
import type { Description, Extent } from '../../types/description.js';
import { prefixOf, type Layout } from '../layout.js';

/** Thrown where a type turns out to have no shortcut. */
const DECLINED = Symbol('declined');

/** Generates an `R` for one type, given the `Ordinary` function that it falls back on. */
export abstract class Program<Ordinary, R> {
  #code = '';
  #variables = 0;
  #parts = 0;
  #depth = 0;
  #deepest = 0;
  readonly #constants = new Map<unknown, string>();

  /** Undefined if `type` has no shortcut, or generated code is forbidden. */
  build(type: Description, layout: Layout, ordinary: Ordinary): R | undefined {
    let source: string;
    try {
      source = this.source(type, layout, this.constant(ordinary));
    } catch (error) {
      if (error === DECLINED) return undefined;
      throw error;
    }
    const scope = Object.fromEntries([...this.#constants].map(([value, name]) => [name, value]));
    return generate<R>(this.#parts, scope, () => source);
  }

  /** The body of a function that returns the `R`. */
  protected abstract source(type: Description, layout: Layout, ordinary: string): string;

  /** The statements so far, as the block that a miss leaves. It is not entered if the value could nest too deep. */
  protected block(prologue: string): string {
    return `miss: if (cursor.depth + ${this.#deepest} <= cursor.maxDepth) { ${prologue}\n${this.#code} }`;
  }

  protected add(statements: string): void {
    this.#code += `${statements}\n`;
  }

  protected missIf(condition: string): void {
    this.add(`if (${condition}) break miss;`);
  }

  /** Follows a call that may have stopped the cursor. */
  protected missIfStopped(): void {
    this.add('if (cursor.isStopped) { cursor.forgetStop(); break miss; }');
  }

  /** Declares a variable, and returns its name. */
  protected variable(initial = 'undefined'): string {
    const name = `v${this.#variables++}`;
    this.add(`let ${name} = ${initial};`);
    return name;
  }

  /** The name by which the generated code knows `value`. */
  protected constant(value: unknown): string {
    if (!this.#constants.has(value)) this.#constants.set(value, `c${this.#constants.size}`);
    return this.#constants.get(value)!;
  }

  /** Adds the code of a container's contents. */
  protected nested<T>(addContents: () => T): T {
    this.#deepest = Math.max(this.#deepest, ++this.#depth);
    const result = addContents();
    this.#depth--;
    return result;
  }

  /** Notes one more part of the type. The engine does not optimise a function of very many. */
  protected countPart(): void {
    if (++this.#parts > MOST_FIELDS) this.decline();
  }

  /** The type of the count that a run of `size` stores. A converted count could be any type, and has no shortcut. */
  protected prefix(size: Extent, layout: Layout): Description & { kind: 'integer' } {
    const prefix = prefixOf(size, layout);
    return prefix.kind === 'integer' ? prefix : this.decline();
  }

  protected decline(): never {
    throw DECLINED;
  }
}
