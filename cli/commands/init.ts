import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { InputError } from '../../errors/input-error';
import { warnIdle } from '../idle-flags';
import { type Candidate, clientNamesOf, namesOf, type Note } from '../init/candidate';
import { checkCandidates } from '../init/check-candidates';
import type { Setting } from '../init/choose-models';
import { chooseRoles, dearness, type RoleFlags } from '../init/choose-roles';
import { findPrices, type PriceFlags } from '../init/find-prices';
import { fromUrls } from '../init/from-urls';
import { readLiteLlmConfig } from '../init/litellm-config';
import { manifestsOf, type Plan } from '../init/manifests';
import { type Backend, nameBackends } from '../init/name-backends';
import { type Ask, terminalQuestions } from '../init/questions';
import { applyServerLimits } from '../init/server-limits';
import { summaryOf } from '../init/summary';
import { effortVariants, mergeDeployments } from '../init/variants';
import { numberBetween } from '../input/number-flags';
import { prepareToWrite, writeWhole } from '../train/write-whole';

interface Flags extends PriceFlags, RoleFlags {
  litellm?: string;
  namespace?: string;
  model?: string[];
  keyEnv?: string[];
  quality: number;
  name: string;
  out: string;
  force?: boolean;
  offline?: boolean;
  efforts: boolean;
  input: boolean;
}

// One value for each flag, as a list would swallow the URLs that follow it.
const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function define(command: Command): void {
  command
    .argument('[urls...]', 'OpenAI-compatible servers, such as http://localhost:8000')
    .option('--litellm <config>', "take the models of a LiteLLM proxy's config.yaml")
    .option('-n, --namespace <name>', "take the model servers among this namespace's Services", parseLabel)
    .option('--model <name>', 'take only this model; may be repeated', gather)
    .option('--key-env <[url=]variable>', "the variable that holds a server's key; may be repeated", gather)
    .option('--prices <file>', "LiteLLM's price list, or any prices that train reads")
    .option('--price <model=input,output>', 'US dollars for a million tokens; may be repeated', gather)
    .option('--reference <model>', 'the model whose quality to keep (default: the most expensive)')
    .option(
      '--judge <model>',
      'the model that compares answers; if you name one, it serves no callers unless fewer than two others can (default: the reference)',
    )
    .option('--reviewer <model>', "a strong model that checks a few of the judge's verdicts (default: the reference)")
    .option('--no-reviewer', 'do not have a model check the judge; the router then saves much less')
    .option('--no-efforts', 'add no variants that call a reasoning model with less effort')
    .option('--quality <share>', "the share of the reference's quality to keep", numberBetween(0, 1), 0.97)
    .option('--name <name>', "the policy's name", parseLabel, 'chat')
    .option('--out <file>', 'the manifests to write; - is standard output', 'signalbox.yaml')
    .option('--force', 'replace that file if it exists')
    .option('--offline', 'do not ask the servers that --litellm names')
    .option('--no-input', 'ask no questions, as when there is no terminal')
    .action(run);
}

async function run(urls: string[], flags: Flags): Promise<void> {
  const { out } = flags;
  if (out !== '-' && existsSync(out) && !flags.force)
    throw new InputError(`${out} exists: add --force, or choose another --out`);
  if (out !== '-') await prepareToWrite(out);
  if (flags.offline && !flags.litellm) warnIdle('--offline', 'without --litellm');
  if (flags.keyEnv && urls.length === 0) throw new InputError('--key-env is for servers that are given by URL');

  const notes: string[] = [];
  const terminal = flags.input ? terminalQuestions() : undefined;
  const plan = await planOf(urls, flags, (note) => notes.push(note), terminal?.ask)
    .catch((error: unknown) => {
      for (const note of notes) console.error(`warning: ${note}`);
      throw error;
    })
    .finally(() => terminal?.close());
  const manifests = manifestsOf(plan);
  if (out === '-') process.stdout.write(manifests);
  else await writeWhole(out, Buffer.from(manifests));
  (out === '-' ? console.error : console.log)(summaryOf(plan, out, notes));
}

async function planOf(urls: string[], flags: Flags, note: Note, ask?: Ask): Promise<Plan> {
  const { name, namespace, quality } = flags;
  const wanted = flags.model && [
    ...flags.model,
    ...[flags.reference, flags.judge, flags.reviewer].flatMap((model) => model || []),
  ];
  const { candidates: found, aliases } = await find(urls, flags, { wanted, note, ask });
  applyServerLimits(found, note);
  const candidates = mergeDeployments(found, note);
  const absent = flags.model?.find((model) => !candidates.some((one) => namesOf(one).includes(model)));
  if (absent) throw new InputError(`--model ${absent}: no server has it`);
  if (candidates.length === 0) throw new InputError('found no model to route to');

  await findPrices(candidates, flags, ask);

  const backends = nameBackends(candidates, name);
  for (const { name: backend, key, spec } of backends) {
    if (key && !key.variable) note(`${backend}: its key is written out in the config, and was not copied`);
    if (!spec.contextWindow)
      note(`${backend}: its context window is unknown, so it may be sent prompts that are too long. Set contextWindow`);
  }
  const roles = await chooseRoles(backends, flags, note, ask);
  const taken = ['auto', name, ...backends.map((backend) => backend.name)];
  const efforts = flags.efforts ? await effortVariants(roles.pool, taken, note, ask) : [];
  const { reference } = roles;
  if (efforts.length === 0 && !roles.pool.some((one) => dearness(one) < dearness(reference)))
    note(`no backend is cheaper than the reference, ${reference.name}, so there is nothing to save until you add one`);
  return {
    ...roles,
    backends: [...backends, ...efforts],
    pool: [...roles.pool, ...efforts],
    name,
    namespace,
    quality,
    aliases: aliasesOf(backends, roles.pool, aliases, note),
  };
}

async function find(
  given: string[],
  flags: Flags,
  setting: Setting,
): Promise<{ candidates: Candidate[]; aliases: string[] }> {
  const { wanted, note, ask } = setting;
  let urls = given;
  if (urls.length === 0 && !flags.litellm && !flags.namespace) {
    if (!ask) throw new InputError("give your model servers' URLs, or --litellm config.yaml, or --namespace NAME");
    urls = await ask("Your model servers' URLs, with spaces between them:", (answer) => answer.match(/[^\s,]+/g) ?? []);
  }
  const config = flags.litellm ? await readLiteLlmConfig(flags.litellm, note) : { candidates: [], aliases: [] };
  const candidates = config.candidates.filter((one) => !wanted || namesOf(one).some((name) => wanted.includes(name)));
  if (!flags.offline) await checkCandidates(candidates, note);
  candidates.push(...(await fromUrls(urls, flags.keyEnv ?? [], setting)));
  if (flags.namespace) {
    const { fromServices } = await import('../init/from-services.js');
    candidates.push(...(await fromServices(flags.namespace, setting)));
  }
  return { candidates, aliases: config.aliases };
}

/** Names that clients use today and that no backend answers to. As aliases they keep working, and are routed. */
function aliasesOf(backends: Backend[], pool: Backend[], stated: string[], note: Note): string[] {
  const called = [...new Set([...backends.flatMap(clientNamesOf), ...stated])];
  const pinned = called.filter((one) => pool.some(({ name, spec }) => name === one || spec.model === one));
  const aliases = called.filter((one) => !pinned.includes(one));
  if (pinned.length > 0)
    note(
      `a request for ${pinned.join(' or ')} goes only to that model, with no fallback; ask for "auto" to have it routed`,
    );
  if (aliases.length > 0) note(`a request for ${aliases.join(' or ')} is now routed among all backends, as for "auto"`);
  return aliases;
}

function parseLabel(text: string): string {
  if (/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(text)) return text;
  throw new InvalidArgumentError('It must be at most 63 lower-case letters, digits and "-".');
}
