import * as z from 'zod';

/** The part of OpenAPI v3 that a CustomResourceDefinition allows. */
export interface StructuralSchema {
  type: string;
  description?: string;
  default?: unknown;
  enum?: unknown[];
  minimum?: number;
  maximum?: number;
  required?: string[];
  properties?: Record<string, StructuralSchema>;
  additionalProperties?: StructuralSchema;
  items?: StructuralSchema;
  'x-kubernetes-validations'?: { rule: string; message: string }[];
  [keyword: string]: unknown;
}

type JsonSchema = Record<string, unknown>;

const KEPT =
  /^(type|description|default|enum|format|pattern|required|(min|max)(imum|Length|Items|Properties)|x-kubernetes-.*)$/;

export function structuralSchemaOf(schema: z.ZodType): StructuralSchema {
  const { $schema: _dialect, ...json } = z.toJSONSchema(schema, { io: 'input' });
  return convert(json);
}

function convert(json: JsonSchema): StructuralSchema {
  if (typeof json.type !== 'string') throw new Error(`a CRD field needs exactly one type: ${JSON.stringify(json)}`);
  const { description } = json as { description?: string };
  const result: StructuralSchema = { type: json.type, ...(description && { description }) };
  for (const [keyword, value] of Object.entries(json)) Object.assign(result, translate(keyword, value));
  return result;
}

function translate(keyword: string, value: unknown): JsonSchema {
  if (Math.abs(value as number) === Number.MAX_SAFE_INTEGER) return {};
  if (KEPT.test(keyword)) return { [keyword]: value };
  switch (keyword) {
    case 'properties': {
      const fields = Object.entries(value as Record<string, JsonSchema>);
      return { properties: Object.fromEntries(fields.map(([name, field]) => [name, convert(field)])) };
    }
    case 'items':
    case 'additionalProperties':
      // The API server refuses or prunes unknown fields by itself.
      return typeof value === 'object' && Object.keys(value!).length > 0
        ? { [keyword]: convert(value as JsonSchema) }
        : {};
    case 'exclusiveMinimum':
      return { minimum: value, exclusiveMinimum: true };
    case 'exclusiveMaximum':
      return { maximum: value, exclusiveMaximum: true };
    case 'const':
      return { enum: [value] };
    case 'propertyNames':
      if (Object.keys(value as JsonSchema).length === 1) return {};
  }
  throw new Error(`a CRD cannot express "${keyword}": write it as a rule, with withRules`);
}
