import { type Command, InvalidArgumentError, Option } from 'commander';
import { readDataset } from '../datasets/read-dataset';
import { PREDICTOR_KINDS, type PredictorKind, type Preset, PRESETS } from '../../crds/presets';
import { decodeModelFile, sha256Hex } from '../../predictors/model-file/model-file';
import { trainModel } from '../../predictors/training/train-model';
import { addGradeFlags, type GradeFlags } from '../datasets/data-flags';
import { readPrices } from '../datasets/read-prices';
import { parseSeed } from '../input/number-flags';
import { someOf } from '../report/some-of';
import { ENCODER_FLAG, encoderFromFlag } from '../train/encoder-flag';
import { addLlmFlags, askLlmFrom, type LlmFlags } from '../train/llm-flags';
import { openModelFile } from '../train/open-model';
import { progressPrinter } from '../train/progress';
import { prepareToWrite, writeWhole } from '../train/write-whole';

interface Flags extends LlmFlags, GradeFlags {
  data: string[];
  prices: string;
  out: string;
  preset?: Preset;
  predictor?: PredictorKind;
  encoder?: string;
  seed: number;
  addTo?: string;
  set?: Record<string, string>;
}

export function define(command: Command): void {
  command
    .requiredOption('--data <files...>', 'graded prompts or preferences: JSONL, JSON, CSV or TSV')
    .requiredOption('--prices <file>', "each model's price, or LiteLLM's price list")
    .requiredOption('--out <model>', 'the model file to write')
    .addOption(new Option('--preset <name>', 'a published method; without one, our default').choices(PRESETS))
    .addOption(new Option('--predictor <kind>', "by default, the preset's first").choices(PREDICTOR_KINDS))
    .option(ENCODER_FLAG, 'lexical (the default), the pulled sentence encoder, or a folder that holds one')
    .option('--seed <number>', 'the same seed and data give the same file', parseSeed, 1)
    .option('--add-to <model>', "add the data's new models to this file, and leave the others as they are")
    .option('--set <name=value>', 'a setting of the predictor; may be repeated', addSetting);
  addLlmFlags(addGradeFlags(command)).action(train);
}

async function train(flags: Flags): Promise<void> {
  const prices = await readPrices(flags.prices);
  const base = flags.addTo ? await openModelFile(flags.addTo) : undefined;
  const examples = await readDataset(flags.data, { ...flags, models: Object.keys(prices) });
  const askLlm = await askLlmFrom(flags);
  await prepareToWrite(flags.out);
  const encoder = await encoderFromFlag(flags.encoder ?? base?.file.encoder.kind ?? 'lexical');
  const { preset, predictor, seed, set: settings } = flags;
  const request = { examples, prices, preset, predictor, encoder, seed, settings, askLlm, base: base?.bytes };
  const bytes = await trainModel({ ...request, onProgress: progressPrinter() }).finally(() => encoder.close());
  await writeWhole(flags.out, bytes);

  const { kind, models } = decodeModelFile(bytes);
  const unseen = Object.keys(prices).filter((model) => !models.includes(model));
  if (unseen.length > 0) console.error(`warning: no data for ${someOf(unseen)}, which will start from priors`);
  console.log(`Wrote ${flags.out}: ${kind} predictor, ${encoder.kind} encoder, ${models.length} models`);
  console.log(`sha256: ${sha256Hex(bytes)}`);
}

function addSetting(text: string, settings: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return { ...settings, [text.slice(0, split)]: text.slice(split + 1) };
}
