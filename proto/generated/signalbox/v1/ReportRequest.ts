// Original file: signalbox/v1/router.proto

import type { Result as _signalbox_v1_Result, Result__Output as _signalbox_v1_Result__Output } from '../../signalbox/v1/Result';
import type { Usage as _signalbox_v1_Usage, Usage__Output as _signalbox_v1_Usage__Output } from '../../signalbox/v1/Usage';

export interface ReportRequest {
  'decision'?: (string);
  'result'?: (_signalbox_v1_Result);
  'usage'?: (_signalbox_v1_Usage | null);
  'firstTokenMs'?: (number | string);
  'durationMs'?: (number | string);
  '_firstTokenMs'?: "firstTokenMs";
  '_durationMs'?: "durationMs";
}

export interface ReportRequest__Output {
  'decision': (string);
  'result': (_signalbox_v1_Result__Output);
  'usage': (_signalbox_v1_Usage__Output | null);
  'firstTokenMs'?: (number);
  'durationMs'?: (number);
  '_firstTokenMs'?: "firstTokenMs";
  '_durationMs'?: "durationMs";
}
