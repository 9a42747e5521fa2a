// Joins what several rows say of one prompt, and fills in the token counts that none of them gives.
import { estimateTokens } from '../../router-sidecar/apis/estimate-tokens';
import type { Example, ModelOutcome, Preference } from '../../predictors/training/dataset';
import type { Measures, ModelMeasures } from './measures';
import type { ModelNames } from './model-names';

/** Used only when a file says nothing at all about the length of answers. */
export const ASSUMED_OUTPUT_TOKENS = 256;

export interface Observation {
  id: string;
  /** A row's grades overrule those of a lower precedence, whichever comes first. */
  precedence: number;
  prompt?: string;
  /** An estimate for the whole request. */
  inputTokens?: number;
  tags: string[];
  measures: ModelMeasures[];
  preferences: Preference[];
}

export class ExampleDrafts {
  readonly #drafts = new Map<string, Observation>();
  /** The highest precedence among each prompt's grades. */
  readonly #precedences = new Map<string, number>();

  constructor(private readonly names: ModelNames) {}

  add(observation: Observation): void {
    const { id, prompt, precedence } = observation;
    const draft = this.#drafts.get(id) ?? { id, precedence, tags: [], measures: [], preferences: [] };
    if (observation.measures.some(isGrade)) {
      const highest = this.#precedences.get(id) ?? precedence;
      if (precedence < highest) return;
      if (precedence > highest) draft.measures = draft.measures.filter((measures) => !isGrade(measures));
      this.#precedences.set(id, precedence);
    }
    draft.prompt ??= prompt;
    draft.inputTokens ??= observation.inputTokens;
    draft.tags = [...new Set([...draft.tags, ...observation.tags])];
    for (const [model, measures] of observation.measures) draft.measures.push([this.names.spell(model), measures]);
    for (const { winner, loser, ...rest } of observation.preferences) {
      draft.preferences.push({ winner: this.names.spell(winner), loser: this.names.spell(loser), ...rest });
    }
    this.#drafts.set(id, draft);
  }

  /** Leaves out prompts with no grade, and grades with no prompt. */
  finish(): { examples: Example[]; ungraded: number; lengthsAssumed: boolean } {
    const drafts = [...this.#drafts.values()];
    const typical = averageByModel(drafts.flatMap(({ measures }) => measures));
    const overall = average([...typical.values()]).outputTokens;
    const examples = drafts.flatMap(({ id, prompt, inputTokens: estimate, tags, measures, preferences }): Example[] => {
      if (!prompt?.trim()) return [];
      const outcomes = [...averageByModel(measures)].flatMap(([model, known]): [string, ModelOutcome][] => {
        if (known.quality === undefined) return [];
        const { quality, inputTokens = estimate ?? estimateTokens(prompt), ...rest } = known;
        const outputTokens = Math.round(typical.get(model)?.outputTokens ?? overall ?? ASSUMED_OUTPUT_TOKENS);
        return [[model, { quality, inputTokens, outputTokens, ...rest }]];
      });
      if (outcomes.length + preferences.length === 0) return [];
      return [{ id, prompt, tags, outcomes: Object.fromEntries(outcomes), ...(preferences.length && { preferences }) }];
    });
    return { examples, ungraded: drafts.length - examples.length, lengthsAssumed: overall === undefined };
  }
}

const isGrade = ([, { quality }]: ModelMeasures): boolean => quality !== undefined;

function averageByModel(entries: ModelMeasures[]): Map<string, Measures> {
  const groups = new Map<string, Measures[]>();
  for (const [model, measures] of entries) {
    if (!groups.get(model)?.push(measures)) groups.set(model, [measures]);
  }
  return new Map([...groups].map(([model, group]) => [model, average(group)]));
}

/** A measure that is given more than once, as for repeated samples, is averaged. A conclusion stands if all agree. */
function average(group: Measures[]): Measures {
  const means: Omit<Measures, 'conclusion'> = {};
  const counts: typeof means = {};
  const conclusions = new Set<string>();
  for (const { conclusion, ...measures } of group) {
    if (conclusion !== undefined) conclusions.add(conclusion);
    for (const name of Object.keys(measures) as (keyof typeof means)[]) {
      const value = measures[name];
      if (value === undefined) continue;
      const count = (counts[name] = (counts[name] ?? 0) + 1);
      means[name] = (means[name] ?? 0) + (value - (means[name] ?? 0)) / count;
    }
  }
  return conclusions.size === 1 ? { ...means, conclusion: [...conclusions][0] } : means;
}
