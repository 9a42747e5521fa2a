// Original file: signalbox/v1/router.proto

import type { Usage as _signalbox_v1_Usage, Usage__Output as _signalbox_v1_Usage__Output } from '../../signalbox/v1/Usage';
import type { Refusal as _signalbox_v1_Refusal, Refusal__Output as _signalbox_v1_Refusal__Output } from '../../signalbox/v1/Refusal';

export interface GenerateResponse {
  'decision'?: (string);
  'backend'?: (string);
  'index'?: (number);
  'text'?: (string);
  'chunkJson'?: (string);
  'finishReason'?: (string);
  'usage'?: (_signalbox_v1_Usage | null);
  'refusal'?: (_signalbox_v1_Refusal | null);
}

export interface GenerateResponse__Output {
  'decision': (string);
  'backend': (string);
  'index': (number);
  'text': (string);
  'chunkJson': (string);
  'finishReason': (string);
  'usage': (_signalbox_v1_Usage__Output | null);
  'refusal': (_signalbox_v1_Refusal__Output | null);
}
