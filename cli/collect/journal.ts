// The output of `collect`. Each result is appended as it arrives, so the file is a valid data set at any moment.
import { appendFileSync, closeSync, createReadStream, existsSync, fsyncSync, openSync, renameSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { InputError } from '../../errors/input-error';
import { objectOf, parseObject } from '../../router-sidecar/apis/json/value';
import type { ModelOutcome } from '../../predictors/training/dataset';
import { type Question, requestOf } from '../datasets/read-prompts';
import { DATASET_FORMAT } from '../datasets/row-identity';
import { fileError } from '../input/read-bytes';

const LINE_START = `{"format":"${DATASET_FORMAT}"`;

/** It has no quality until it is graded. */
export interface Answer extends Omit<ModelOutcome, 'quality'> {
  quality?: number;
  gradedBy?: string;
  response: string;
  /** On the answer and on grading it. */
  spentUsd: number;
}

type Entry = { question: Question; answers: Map<string, Answer> };

export class Journal {
  readonly #entries = new Map<string, Entry>();

  private constructor(private readonly path: string) {}

  /** Takes up what an earlier run left at this path. Any other file there is refused, not overwritten. */
  static async open(path: string, questions: Question[]): Promise<Journal> {
    const journal = new Journal(path);
    for (const question of questions) journal.#entries.set(question.id, { question, answers: new Map() });
    try {
      if (existsSync(path)) await journal.#load();
      journal.compact();
    } catch (error) {
      throw fileError(path, error);
    }
    return journal;
  }

  get spentUsd(): number {
    const answers = [...this.#entries.values()].flatMap((entry) => [...entry.answers.values()]);
    return answers.reduce((sum, answer) => sum + answer.spentUsd, 0);
  }

  answer(id: string, model: string): Answer | undefined {
    return this.#entries.get(id)?.answers.get(model);
  }

  record(question: Question, model: string, answer: Answer): void {
    this.#entries.get(question.id)?.answers.set(model, answer);
    appendFileSync(this.path, lineOf(question, [[model, answer]]));
  }

  /** Rewrites the file with one line for each prompt. */
  compact(): void {
    const draft = `${this.path}.draft`;
    const file = openSync(draft, 'w');
    try {
      for (const { question, answers } of this.#entries.values()) {
        if (answers.size > 0)
          appendFileSync(
            file,
            lineOf(
              question,
              [...answers].sort(([a], [b]) => (a < b ? -1 : 1)),
            ),
          );
      }
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, this.path);
  }

  async #load(): Promise<void> {
    let number = 0;
    let torn = 0;
    for await (const line of createInterface({ input: createReadStream(this.path), crlfDelay: Infinity })) {
      number++;
      if (!line.trim()) continue;
      const row = parseObject(line);
      // Only the last line can have been cut short by a crash.
      const ours = row ? row.format === DATASET_FORMAT : LINE_START.startsWith(line.slice(0, LINE_START.length));
      if (torn || !ours) {
        throw new InputError(`${this.path}: line ${torn || number}: not written by collect. Choose another --out`);
      }
      if (row) this.#restore(row, `${this.path}: line ${number}`);
      else torn = number;
    }
  }

  #restore({ format: _format, outcomes, ...fields }: Record<string, unknown>, place: string): void {
    const question = fields as unknown as Question;
    const entry = this.#entries.get(question.id) ?? { question, answers: new Map() };
    if (JSON.stringify(requestOf(entry.question)) !== JSON.stringify(requestOf(question))) {
      throw new InputError(`${place}: "${question.id}" was collected for a different prompt. Choose another --out`);
    }
    this.#entries.set(question.id, entry);
    for (const [model, stored] of Object.entries(objectOf(outcomes))) {
      const answer = objectOf(stored);
      if (typeof answer.response !== 'string' || typeof answer.spentUsd !== 'number') {
        throw new InputError(`${place}: the outcome of "${model}" lacks response or spentUsd`);
      }
      // A corrected reference calls for a new grade, but not for a new answer.
      const stale = entry.question.reference !== question.reference && { quality: undefined, gradedBy: undefined };
      entry.answers.set(model, { ...answer, ...stale });
    }
  }
}

function lineOf(question: Question, answers: [string, Answer][]): string {
  return `${JSON.stringify({ format: DATASET_FORMAT, ...question, outcomes: Object.fromEntries(answers) })}\n`;
}
