// Original file: signalbox/v1/router.proto

import type { Message as _signalbox_v1_Message, Message__Output as _signalbox_v1_Message__Output } from '../../signalbox/v1/Message';

export interface RouteRequest {
  'prompt'?: (string);
  'messages'?: (_signalbox_v1_Message)[];
  'bodyJson'?: (string);
  'model'?: (string);
  'maxTokens'?: (number);
  'session'?: (string);
}

export interface RouteRequest__Output {
  'prompt': (string);
  'messages': (_signalbox_v1_Message__Output)[];
  'bodyJson': (string);
  'model': (string);
  'maxTokens': (number);
  'session': (string);
}
