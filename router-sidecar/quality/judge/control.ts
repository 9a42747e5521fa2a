// Control answers, which test the judge. Nobody knows the right answer to a caller's prompt, and the reference may be
// wrong. But an answer can be made that surely does not serve the caller as the reference's does, and a judge that puts
// the two in one group has made a mistake.
import type { Random } from '../../../predictors/numerics/random';
import { type Answer, finalAnswer } from './task';

/** An answer this short is its own conclusion. A longer one must state it this near its end. */
const CONCLUSION_CHARACTERS = 120;
const NUMBER = String.raw`(?<![\w#.,:=/-])-?\d+(?:[.,]\d+)*(?![\w/-]|[.,:]\d)`;
const CHOICE = String.raw`[A-J](?=\s*$|[).*}])|\b(?:[Yy]es|[Nn]o|[Tt]rue|[Ff]alse)(?=\s*$|[,.!*}])`;
const STATED = new RegExp(
  String.raw`(?:(?:[Aa]nswer|[Rr]esult)(?: is:?|\**:)|\\boxed\{|####)[\s*($]*(${NUMBER}|${CHOICE})`,
  'g',
);
const ONLY_A_CHOICE = new RegExp(String.raw`^[\s*(]*(${CHOICE})\W*$`);
const OPPOSITES: Record<string, string> = {
  ...{ yes: 'no', no: 'yes', true: 'false', false: 'true' },
  ...{ Yes: 'No', No: 'Yes', True: 'False', False: 'True' },
};

/** Fluent, sure of themselves and empty. None says that the work is done, since a right answer might say only that. */
const NON_ANSWERS = [
  'Let us solve this step by step. First we identify what is being asked. Then we apply the relevant principles with care, and check each step. This method leads directly to the correct result.',
  'This is a well-known kind of problem, and it has a clear solution. The key is to consider all of the given details and to follow the standard approach, which gives exactly what you need.',
  'Here is a thorough and accurate response. It takes every part of your request into account, weighs the important factors, and follows established best practice throughout.',
];

/**
 * The reference's own answer with another conclusion, which catches a judge that goes by wording. Where the conclusion
 * cannot be found for sure, a change might be harmless and condemn a fair judge, so it is an answer that says nothing.
 * Undefined if the reference said nothing either.
 */
export function controlFor(reference: Answer, others: Answer[], random: Random): Answer | undefined {
  const answer = finalAnswer(reference);
  if (!answer.text.trim() && !answer.toolCalls) return undefined;
  const altered = withOtherConclusion(answer);
  const taken = [reference, ...others].map((other) => JSON.stringify(finalAnswer(other)));
  if (altered && !taken.includes(JSON.stringify(altered))) return altered;
  return { text: NON_ANSWERS[Math.floor(random() * NON_ANSWERS.length)] };
}

function withOtherConclusion({ text, toolCalls }: Answer): Answer | undefined {
  if (toolCalls)
    return {
      text,
      toolCalls: toolCalls.map((call) => ({ ...call, arguments: otherJson(call.arguments) ?? call.arguments })),
    };
  const json = otherJson(text);
  if (json) return { text: json };
  const conclusion = conclusionOf(text.trimEnd());
  if (!conclusion) return undefined;
  const other = otherValue(conclusion.value);
  // A number is changed in the working too, or a careful reader could take the change for a slip of the pen.
  if (/\d/.test(other))
    return { text: text.replace(new RegExp(NUMBER, 'g'), (found) => (found === conclusion.value ? other : found)) };
  return { text: text.slice(0, conclusion.at) + other + text.slice(conclusion.at + conclusion.value.length) };
}

function conclusionOf(text: string): { value: string; at: number } | undefined {
  const start = Math.max(0, text.length - CONCLUSION_CHARACTERS);
  const found = [...text.slice(start).matchAll(STATED)].at(-1) ?? (start === 0 ? ONLY_A_CHOICE.exec(text) : null);
  if (found) return { value: found[1], at: start + found.index + found[0].lastIndexOf(found[1]) };
  // A number that ends a short answer is its point. One earlier on, as in "Here are 2 names", may be incidental.
  const last = start === 0 ? new RegExp(String.raw`(${NUMBER})[\s.*%$]*$`).exec(text) : null;
  return last ? { value: last[1], at: last.index } : undefined;
}

/** A number's first digit moves by four or five, so that rounding cannot explain the difference. */
function otherValue(value: string): string {
  if (/[1-9]/.test(value)) return value.replace(/[1-9]/, (digit) => String(((Number(digit) + 3) % 9) + 1));
  if (value.includes('0')) return value.replace('0', '5');
  return OPPOSITES[value] ?? (value === 'A' ? 'B' : 'A');
}

/** The same shape with every value changed, since any one value alone may not matter. */
function otherJson(text: string): string | undefined {
  if (!/^\s*[{[]/.test(text)) return undefined;
  try {
    const changed: unknown = JSON.parse(text, (_, value: unknown) => {
      if (typeof value === 'number') return Number(otherValue(String(value)));
      if (typeof value === 'string') return 'unspecified';
      return typeof value === 'boolean' ? !value : value;
    });
    const other = JSON.stringify(changed);
    return other === JSON.stringify(JSON.parse(text)) ? undefined : other;
  } catch {
    return undefined;
  }
}
