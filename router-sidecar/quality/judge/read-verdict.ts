// Reads a judge's reply. A lost verdict costs one audition and a misread one moves traffic, so any doubt drops it.
import { withoutThinking } from '../../../predictors/without-thinking';

export interface Grade {
  /** From 0 to 1. */
  quality: number;
  /** Equal for answers that would serve the caller equally well. */
  group: number;
}

/** What one place in a reply says of one answer. The grade is NaN if it is not plainly given. */
interface Opinion {
  grade: number;
  group?: string;
}

/** Far more than the output cap allows, for a server that ignores the cap. */
const MOST_CHARACTERS = 64_000;
const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'`;
const NUMBER = String.raw`(\d+(?:\.\d+)?)(?: ?(?:\/|out of) ?10(?![.,]?\d))?`;
const ENTRY = new RegExp(String.raw`^\{((?:${QUOTED}|[^{}"])*)\}`);
const FIELD = new RegExp(String.raw`["']?(\w+)["']?\s*:\s*(${QUOTED}|\[[^\]]*\]|(?:[^,\n]|,(?=\d))*)`, 'g');
const WHOLE_GRADE = new RegExp(`^${NUMBER}$`);
/** A number that ends its member, line or sentence. So `7-8`, `3/5`, `7,5` and `2 mistakes` are not grades. */
const BARE_GRADE = new RegExp(
  String.raw`^["'*[]*${NUMBER}["'*\]]*(?: *(?:\}|\.?\r?$)|[,.;](?=\s*[^\s\d.]|\s*$)| [-–—] \p{L})`,
  'muy',
);
const ONLY_A_GRADE = new RegExp(String.raw`^${NUMBER}\.?$`);
const SCORE = '(?:score|grade|rating)';
const OTHER_SCALE = /\b(?:out of|scale\D{0,12}[01]\D{1,4}|max(?:imum)?\W{1,4})\s*(?!10\b)\d|\b(?!10)\d+-point/i;
const SECOND_THOUGHTS =
  /\b(?:wait|actually|on reflection|on second thought|correction|revised?|should (?:be|get) (?:an? )?\d)\b/i;
/** A judge that writes one of these has put the answer in no group. */
const NO_GROUP = /^(?:|null|none|n\/a|unique|true|false|conclusion)$/i;

/** A grade for each label, or undefined unless the reply plainly gives them all. */
export function readVerdict(reply: string, labels: string[]): Grade[] | undefined {
  if (reply.length > MOST_CHARACTERS) return undefined;
  // Full-width colons, commas and digits become their usual forms.
  const text = withoutThinking(reply).normalize('NFKC').trim();
  const distinct = [...new Set(labels)];
  let opinions = distinct.map((label) => opinionsOn(label, text));
  if (distinct.length === 1 && opinions[0].length === 0) opinions = [unlabelledOpinions(text)];
  if (!opinions.every(isUnanimous) || isInDoubt(text)) return undefined;

  const grades = opinions.map(([{ grade }]) => grade);
  const mayBeShares = grades.every((grade) => grade <= 1) && !grades.every(Number.isInteger);
  if (mayBeShares) return undefined;
  const groups = opinions.map(([{ group }]) => group);
  return labels.map((label) => {
    const at = distinct.indexOf(label);
    return { quality: grades[at] / 10, group: groups[at] === undefined ? at : groups.indexOf(groups[at]) };
  });
}

/** Every `label: {…}` and `label: 7`, and every `{"id": label, …}`. A label before words is only a remark. */
function opinionsOn(label: string, text: string): Opinion[] {
  const named = [
    ...text.matchAll(new RegExp(String.raw`\b${label}["'*\x60]*\s*[:=][\s*]*(?=[{\d]|["'[-]+\d|null)`, 'gi')),
  ];
  const listed = [...text.matchAll(new RegExp(String.raw`\{\s*"id"\s*:\s*"${label}"`, 'g'))];
  const starts = [...named.map(({ index, 0: { length } }) => index + length), ...listed.map(({ index }) => index)];
  return starts.map((start) => opinionAt(text.slice(start)));
}

/** A judge of one answer often leaves its label out. */
function unlabelledOpinions(text: string): Opinion[] {
  const bare = ONLY_A_GRADE.exec(text);
  return bare ? [{ grade: Number(bare[1]) }] : opinionsOn(SCORE, text);
}

function opinionAt(text: string): Opinion {
  const entry = ENTRY.exec(text)?.[1];
  BARE_GRADE.lastIndex = 0;
  if (entry === undefined) return { grade: Number(BARE_GRADE.exec(text)?.[1]) };
  const fields = [...entry.matchAll(FIELD)].map(([, name, value]) => [name.toLowerCase(), unquoted(value.trim())]);
  const valuesOf = (...names: string[]): string[] =>
    fields.flatMap(([name, value]) => (names.includes(name) ? [value] : []));
  const [grades, groups] = [valuesOf('grade', 'score', 'rating'), valuesOf('group')];
  if (grades.length !== 1 || groups.length > 1 || valuesOf('scale', 'max', 'out_of').length > 0) return { grade: NaN };
  return { grade: Number(WHOLE_GRADE.exec(grades[0])?.[1]), group: groups.find((group) => !NO_GROUP.test(group)) };
}

const unquoted = (value: string): string => value.replace(/^(["'])(.*)\1$/s, '$2').trim();

/** A draft, a quotation or a correction that disagrees leaves no way to tell which was meant. */
function isUnanimous(opinions: Opinion[]): boolean {
  const [first] = opinions;
  return first?.grade <= 10 && opinions.every(({ grade, group }) => grade === first.grade && group === first.group);
}

/** Whether the reply stops inside an object, names another scale, or goes on to change its mind. */
function isInDoubt(text: string): boolean {
  const prose = text.replace(/"(?:[^"\\\n]|\\.)*"/g, '""');
  const verdictEnds = prose.includes('}') ? prose.lastIndexOf('}') : prose.search(/[:=][\s*]*\d/);
  return (
    prose.split('{').length > prose.split('}').length ||
    OTHER_SCALE.test(prose) ||
    SECOND_THOUGHTS.test(prose.slice(verdictEnds))
  );
}
