// One audition: the same request to the contenders, and then all the answers to the judge.
import { sketchOf } from '../../../predictors/taught/sketch';
import type { Backend } from '../../backends/backend';
import { digest } from '../../state/digest';
import type { AuditionResult } from '../../values/teaching-status';
import { controlShare } from '../estimate/controls';
import type { PlannedRequest, QualityHost } from '../host';
import { Judge, type NoVerdict } from '../judge/ask-judge';
import { controlFor } from '../judge/control';
import type { Grade } from '../judge/read-verdict';
import { type Answer, taskOf } from '../judge/task';
import type { Outcome, SampleRow } from '../sample/row';
import type { Teaching } from '../self-teaching';

/** The answers are paid for by then, so the judge is worth waiting for. */
const JUDGE_PATIENCE_MS = 30_000;

export interface Performance extends Answer {
  backend: Backend;
  outputTokens: number;
  /** Known for the answer that the caller got. */
  tookMs?: number;
}

export interface Audition extends Pick<SampleRow, 'chance' | 'isAudit'> {
  /** The decision's id. */
  id: string;
  plan: PlannedRequest;
  teaching: Teaching;
  /** The answer that the caller got. */
  served: Performance;
  /** Those to ask, the reference first. */
  others: Backend[];
}

/** Whether the prompt may be shown to the judge or the reviewer. */
export function mayGrade(plan: PlannedRequest, { config }: Backend): boolean {
  const asked = { ...plan.request, api: 'chat' as const, maxOutputTokens: 0, excluded: [], endpointSubset: undefined };
  return plan.allowsBeside(config, asked);
}

/** The grader, or while it is full, the same model from another source. A pool that is always full could not learn otherwise. */
export function graderWithRoom(
  grader: Backend,
  { plan, teaching }: Pick<Audition, 'plan' | 'teaching'>,
  { backgroundRequests }: QualityHost,
): Backend | undefined {
  if (backgroundRequests.hasSpareRoom(grader)) return grader;
  return teaching.candidates.find(
    (other) =>
      other.fingerprint.value === grader.fingerprint.value &&
      mayGrade(plan, other) &&
      backgroundRequests.hasSpareRoom(other),
  );
}

/** Has the judge or the reviewer grade answers, of which the first is the reference's. A control, if wanted, goes last. */
export async function askGrader(
  grader: Backend,
  answers: Answer[],
  wantsControl: boolean,
  { plan, teaching, host }: Pick<Audition, 'plan' | 'teaching'> & { host: QualityHost },
): Promise<{ grades: Grade[]; control: Grade | undefined } | NoVerdict> {
  const { backgroundRequests, random } = host;
  const { config } = graderWithRoom(grader, { plan, teaching }, host) ?? grader;
  const { name } = config;
  const shown = answers.map(({ text, toolCalls }) => ({ text, toolCalls }));
  const control = wantsControl ? controlFor(shown[0], shown.slice(1), random) : undefined;
  const verdict = await Judge.of(config, teaching.rubric).grade(
    taskOf(plan.request),
    control ? [...shown, control] : shown,
    random,
    async (body) => {
      const question = backgroundRequests.caller!.question(name, body);
      return (await backgroundRequests.start(question, name, plan, JUDGE_PATIENCE_MS))?.outcome;
    },
  );
  return typeof verdict === 'string' ? verdict : { grades: verdict, control: verdict[answers.length] };
}

/** Has the judge grade the answers, of which the first is the reference's, and gives their row of the sample. */
export async function judgeAudition(
  audition: Audition,
  answers: Performance[],
  host: QualityHost,
): Promise<SampleRow | Exclude<AuditionResult, 'graded'>> {
  const { id, plan, teaching, served, chance, isAudit } = audition;
  const { request, prompt, forecasts } = plan;
  const { goal, judge, candidates, forecaster } = teaching;
  const wantsControl = !goal.trustsJudge && host.random() < controlShare(forecaster.fittedPolicy?.controls);
  const verdict = await askGrader(judge!, answers, wantsControl, { plan, teaching, host });
  if (typeof verdict === 'string') return verdict;

  const { grades, control } = verdict;
  const prior = teaching
    .priors(prompt, forecasts.modelIndex)
    .flatMap((outcome, at): [string, Outcome][] => (outcome ? [[goal.backends[at].key, outcome]] : []));
  const ineligible = candidates.filter(({ config }) => !plan.allowsBeside(config, request));
  const [conversation] = request.continues ?? [];
  return {
    at: host.clock.wall(),
    sketch: sketchOf(prompt!.features),
    inputTokens: request.inputTokens,
    served: served.backend.stateKey,
    graded: Object.fromEntries(
      answers.map(({ backend, outputTokens }, at) => [
        backend.stateKey,
        { quality: grades[at].quality, outputTokens, same: grades[at].group === grades[0].group },
      ]),
    ),
    prior: prior.length > 0 ? Object.fromEntries(prior) : undefined,
    id,
    workload: request.workload?.name,
    conversation: conversation && digest(conversation),
    ineligible: ineligible.length > 0 ? ineligible.map(({ stateKey }) => stateKey) : undefined,
    chance,
    isAudit,
    judge: goal.judge,
    control: control && { quality: control.quality, same: control.group === grades[0].group },
  };
}
