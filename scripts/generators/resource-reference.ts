import { type Definition, DEFINITIONS } from '../../crds/definitions';
import { API_VERSION } from '../../crds/resources';
import { type StructuralSchema, structuralSchemaOf } from '../../crds/structural-schema';

const INTRODUCTION = `<!-- Generated from crds/schema/ by "npm run generate". Do not edit. -->

# Resources

Both kinds are namespaced, in \`${API_VERSION}\`, and refer only to objects in their own namespace. The API server,
\`signalbox validate\` and \`signalbox serve\` check them against the same schema. A duration is written like \`250ms\`, \`30s\`,
\`1h30m\` or \`7d\`. A required field is required only when its parent is present. [Status and conditions](status.md)
explains the conditions.
`;

export function generate(): Record<string, string> {
  return { 'docs/reference/resources.md': [INTRODUCTION, ...DEFINITIONS.map(section)].join('\n') };
}

function section({ kind, shortName, description, spec, status }: Definition): string {
  const specSchema = structuralSchemaOf(spec);
  return [
    `## ${kind}\n`,
    `${description} Short name: \`${shortName}\`.\n`,
    ...(rulesOf(specSchema).length > 0
      ? [
          rulesOf(specSchema)
            .map((rule) => `- ${rule}\n`)
            .join(''),
        ]
      : []),
    table('spec', specSchema),
    table('status', structuralSchemaOf(status)),
  ].join('\n');
}

function table(root: string, schema: StructuralSchema): string {
  const header = [`### \`${root}\`\n`, '| Field | Type | Default | Meaning |', '|---|---|---|---|'];
  return [...header, ...rows('', schema), ''].join('\n');
}

function rows(prefix: string, schema: StructuralSchema): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([name, field]) => {
    const meaning = [field.description, ...rulesOf(field), ...rulesOf(field.items)].join(' ');
    const cells = [
      `\`${prefix}${name}\``,
      typeOf(field),
      schema.required?.includes(name) ? 'required' : defaultOf(field),
      meaning,
    ];
    const row = `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    return [row, ...rows(`${prefix}${name}${field.items ? '[]' : ''}.`, field.items ?? field)];
  });
}

function rulesOf(schema?: StructuralSchema): string[] {
  return (schema?.['x-kubernetes-validations'] ?? []).map(({ message }) => `Rule: ${message}.`);
}

function defaultOf(field: StructuralSchema): string {
  return field.default === undefined || field.type === 'object' ? '' : `\`${String(field.default)}\``;
}

function typeOf(field: StructuralSchema): string {
  if (field.enum) return field.enum.map((value) => `\`${String(value)}\``).join(', ');
  if (field.items) return `list of ${typeOf(field.items)}`;
  if (field.additionalProperties) return `map of ${typeOf(field.additionalProperties)}`;
  if (field.minimum === undefined) return field.type;
  const [from, to] = [field.minimum, field.maximum].map((bound) => bound?.toLocaleString('en-US'));
  return `${field.type}, ${to === undefined ? `from ${from}` : `${from} to ${to}`}`;
}
