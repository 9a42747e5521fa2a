// Original file: signalbox/v1/router.proto

import type { Forecast as _signalbox_v1_Forecast, Forecast__Output as _signalbox_v1_Forecast__Output } from '../../signalbox/v1/Forecast';

export interface RouteResponse {
  'decision'?: (string);
  'backend'?: (string);
  'model'?: (string);
  'endpoint'?: (string);
  'forecast'?: (_signalbox_v1_Forecast | null);
  'ranking'?: (string)[];
  'maxTokens'?: (number);
  'bodyJson'?: (string);
  'headers'?: ({[key: string]: string});
}

export interface RouteResponse__Output {
  'decision': (string);
  'backend': (string);
  'model': (string);
  'endpoint': (string);
  'forecast': (_signalbox_v1_Forecast__Output | null);
  'ranking': (string)[];
  'maxTokens': (number);
  'bodyJson': (string);
  'headers': ({[key: string]: string});
}
