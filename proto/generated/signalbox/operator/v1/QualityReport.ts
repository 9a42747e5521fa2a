// Original file: signalbox/operator/v1/config.proto


export interface QualityReport {
  'value'?: (number | string);
  'low'?: (number | string);
  'high'?: (number | string);
  'basis'?: (string);
  'floor'?: (number | string);
  'requests'?: (number | string);
}

export interface QualityReport__Output {
  'value': (number);
  'low': (number);
  'high': (number);
  'basis': (string);
  'floor': (number);
  'requests': (number);
}
