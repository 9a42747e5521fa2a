import { type Command, Option } from 'commander';
import { InputError } from '../../errors/input-error';
import { defaultEncoderDir } from '../../predictors/encoders/onnx/encoder-folder';
import { DEFAULT_HUB, MINILM, pullEncoder } from '../train/pull-encoder';

export function define(command: Command): void {
  command
    .command('pull')
    .description('Download all-MiniLM-L6-v2 from Hugging Face, and check its checksums')
    .addOption(
      new Option('--dir <folder>', 'where to put it').default(
        defaultEncoderDir(),
        'SIGNALBOX_ENCODER_DIR, or else signalbox/encoders in your cache folder',
      ),
    )
    .addOption(new Option('--hub <url>', 'the hub, or a mirror').env('HF_ENDPOINT').default(DEFAULT_HUB))
    .option('--force', 'replace another encoder in that folder')
    .action(async (flags: { dir: string; hub: string; force?: boolean }) => {
      if (!/^https?:\/\//.test(flags.hub)) throw new InputError('--hub must be an http(s) URL');
      await pullEncoder(MINILM, { ...flags, report: console.error });
      console.log(`all-MiniLM-L6-v2 is in ${flags.dir}`);
    });
}
