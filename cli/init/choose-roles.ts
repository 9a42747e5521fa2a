import { costUsd } from '../../crds/price';
import { InputError } from '../../errors/input-error';
import { namesOf, type Note, priceOf } from './candidate';
import type { Backend } from './name-backends';
import type { Ask } from './questions';

export interface RoleFlags {
  reference?: string;
  judge?: string;
  /** False for none. */
  reviewer?: string | false;
}

export interface Roles {
  /** The backends that serve requests. */
  pool: Backend[];
  reference: Backend;
  judge: Backend;
  reviewer?: Backend;
}

export function dearness(backend: Backend): number {
  const price = priceOf(backend);
  return price ? costUsd(price, 1, 1) : 0;
}

/** The judge and the reviewer are asked by chat completions. */
const speaksChat = ({ spec }: Backend): boolean => spec.apis?.includes('chat') ?? true;

export async function chooseRoles(backends: Backend[], flags: RoleFlags, note: Note, ask?: Ask): Promise<Roles> {
  const names = backends.map(({ name }) => name).join(', ');
  const named = (name: string): Backend => {
    const found = backends.find((one) => one.name === name) ?? backends.find((one) => namesOf(one).includes(name));
    if (!found) throw new InputError(`there is no backend "${name}", only ${names}`);
    return found;
  };
  const choose = async (stated: string | undefined, question: string, usual: Backend): Promise<Backend> => {
    if (stated !== undefined) return named(stated);
    if (!ask || backends.length === 1) return usual;
    return ask(`${question} (${names}) [${usual.name}]`, (answer) => (answer ? named(answer) : usual));
  };

  // A model that is named only to grade serves nothing, while two others can.
  const withoutGraders = (graders: (Backend | undefined)[]): Backend[] =>
    graders.reduce((rest, grader) => (rest.length > 2 ? rest.filter((one) => one !== grader) : rest), backends);
  const [statedJudge, statedReviewer] = [flags.judge, flags.reviewer].map((name) => (name ? named(name) : undefined));
  const [dearest] = withoutGraders([statedJudge, statedReviewer]).toSorted(
    (a, b) =>
      Number(speaksChat(b)) - Number(speaksChat(a)) ||
      dearness(b) - dearness(a) ||
      Number(!b.parent) - Number(!a.parent),
  );
  const reference = await choose(flags.reference, 'Which is good enough today, and sets the standard?', dearest);
  const judge = await choose(flags.judge, 'Which should judge the answers?', reference);
  const reviewer = flags.reviewer === false ? undefined : (statedReviewer ?? reference);
  const pool = withoutGraders([judge, reviewer].filter((one) => one !== reference));

  if (pool.includes(judge)) {
    note(
      `${judge.name} also judges its own answers, and may favour them; --judge names a model to keep out of the pool`,
    );
  }
  if (!reviewer) note("nobody reviews the judge's verdicts, so savings will be small");
  if (reviewer === judge)
    note(`${judge.name} also reviews its own verdicts, and may repeat its mistakes; --reviewer names a stronger model`);
  return { pool, reference, judge, reviewer };
}
