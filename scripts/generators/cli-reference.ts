import { Command, type Option } from 'commander';
import { addPrometheusFlags, addRedisFlags } from '../../cli/connection-options';
import { createProgram } from '../../cli/program';

const INTRODUCTION = `<!-- Generated from cli/commands/ by "npm run generate". Do not edit. -->

# Commands

\`signalbox COMMAND --help\` prints the same descriptions.

Commands that take \`-f\` read the same manifests as a cluster does, with these differences:

- A key comes from a \`Secret\` among the files, or from the variable \`SIGNALBOX_SECRET_<NAME>_<KEY>\`. For example, the key
  \`api-key\` of the Secret \`openai\` is read from \`SIGNALBOX_SECRET_OPENAI_API_KEY\`.
- A \`service\` gets its pods from an \`EndpointSlice\` among the files. Without one, the router calls \`NAME.NAMESPACE.svc\`.
- kubectl's YAML parser is stricter. For it, quote any text inside \`[...]\` or \`{...}\` that holds a \`?\`.
`;

/** Many commands take these, so they are listed once. */
const SHARED = Object.entries({ Redis: addRedisFlags(new Command()), Prometheus: addPrometheusFlags(new Command()) });

export async function generate(): Promise<Record<string, string>> {
  const { commands } = await createProgram(() => true);
  const shared = SHARED.map(([name, command]) => `## ${name} flags\n\n${table(command, command.options)}`);
  return { 'docs/reference/cli.md': [INTRODUCTION, ...commands.flatMap(sections), ...shared].join('\n') };
}

function sections(command: Command): string[] {
  if (command.commands.length > 0) return command.commands.flatMap(sections);
  const has = (owner: Command, { long }: Option): boolean => owner.options.some((option) => option.long === long);
  const groups = SHARED.filter(([, group]) => has(command, group.options[0]));
  const own = command.options.filter((option) => !groups.some(([, group]) => has(group, option)));
  const usage = command.createHelp().commandUsage(command);
  return [
    `## ${usage.replace(/ [[<].*/, '')}\n\n${command.description()}.\n\n\`${usage}\`\n`,
    ...(own.length > 0 ? [table(command, own)] : []),
    ...groups.map(([name]) => `It also takes the [${name} flags](#${name.toLowerCase()}-flags).\n`),
  ];
}

function table(command: Command, options: readonly Option[]): string {
  const help = command.createHelp();
  const rows = [
    ...help.visibleArguments(command).map((argument) => [argument.name(), help.argumentDescription(argument)]),
    ...options.map((option) => [option.flags, help.optionDescription(option)]),
  ].map((cells) => cells.map((cell) => cell.replaceAll('|', '\\|')));
  return ['| Option | Meaning |', '|---|---|', ...rows.map(([term, text]) => `| \`${term}\` | ${text} |`), ''].join(
    '\n',
  );
}
