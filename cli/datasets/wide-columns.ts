// The wide layout: a column of qualities for each model, perhaps beside `MODEL_response` or `MODEL_output_tokens`.
import { isAbsent } from './cells';
import { type Field, fieldNamed, type Fields } from './fields';
import { type ModelMeasures, parseMeasures } from './measures';

const MODEL_FIELDS: (Field | undefined)[] = [
  'quality',
  'response',
  'conclusion',
  'inputTokens',
  'outputTokens',
  'seconds',
  'cost',
];

export class WideColumns {
  /** In lower case, the columns that have a companion such as `MODEL_response`. */
  readonly #accompanied = new Set<string>();

  constructor(private readonly isKnownModel: (name: string) => boolean) {}

  read(cells: [string, unknown][], shared: Fields): ModelMeasures[] {
    const columns = new Map<string, { name: string; fields: Fields }>();
    for (const [header, value] of cells) {
      const { name, field = 'quality' } = this.isKnownModel(header) ? { name: header } : splitHeader(header);
      const key = name.toLowerCase();
      if (field !== 'quality') this.#accompanied.add(key);
      const column = columns.get(key) ?? { name, fields: { inputTokens: shared.inputTokens } };
      column.fields[field] = value;
      columns.set(key, column);
    }
    return [...columns.values()].flatMap(({ name, fields }) =>
      isAbsent(fields.quality) ? [] : [parseMeasures(fields, name)],
    );
  }

  /** Any other column may be a model or a note, which only its values over the whole file can tell. */
  isSurelyModel(name: string): boolean {
    return this.isKnownModel(name) || this.#accompanied.has(name.toLowerCase());
  }
}

/** `gpt-4_output_tokens` is the field `outputTokens` of the model `gpt-4`. */
function splitHeader(header: string): { name: string; field?: Field } {
  const cuts = [...header.matchAll(/[_|\s.:-]+/g)].slice(-3);
  for (const { index } of cuts) {
    const field = fieldNamed(header.slice(index));
    if (index > 0 && MODEL_FIELDS.includes(field)) return { name: header.slice(0, index), field };
  }
  return { name: header };
}
