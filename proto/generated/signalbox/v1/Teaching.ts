// Original file: signalbox/v1/router.proto


export interface _signalbox_v1_Teaching_Agreement {
  'share'?: (number | string);
  'grades'?: (number);
}

export interface _signalbox_v1_Teaching_Agreement__Output {
  'share': (number);
  'grades': (number);
}

export interface _signalbox_v1_Teaching_Controls {
  'shown'?: (number);
  'missed'?: (number);
  'unfit'?: (boolean);
}

export interface _signalbox_v1_Teaching_Controls__Output {
  'shown': (number);
  'missed': (number);
  'unfit': (boolean);
}

export interface _signalbox_v1_Teaching_Drop {
  'reason'?: (string);
  'message'?: (string);
}

export interface _signalbox_v1_Teaching_Drop__Output {
  'reason': (string);
  'message': (string);
}

export interface _signalbox_v1_Teaching_Expectation {
  'quality'?: (number | string);
  'cost'?: (number | string);
}

export interface _signalbox_v1_Teaching_Expectation__Output {
  'quality': (number);
  'cost': (number);
}

export interface _signalbox_v1_Teaching_Interval {
  'value'?: (number | string);
  'low'?: (number | string);
  'high'?: (number | string);
}

export interface _signalbox_v1_Teaching_Interval__Output {
  'value': (number);
  'low': (number);
  'high': (number);
}

export interface _signalbox_v1_Teaching_Judge {
  'name'?: (string);
  'inPool'?: (boolean);
  'agreement'?: (_signalbox_v1_Teaching_Agreement | null);
  'controls'?: (_signalbox_v1_Teaching_Controls | null);
}

export interface _signalbox_v1_Teaching_Judge__Output {
  'name': (string);
  'inPool': (boolean);
  'agreement': (_signalbox_v1_Teaching_Agreement__Output | null);
  'controls': (_signalbox_v1_Teaching_Controls__Output | null);
}

export interface _signalbox_v1_Teaching_ReviewForecast {
  'reviews'?: (number);
  'cost'?: (number | string);
}

export interface _signalbox_v1_Teaching_ReviewForecast__Output {
  'reviews': (number);
  'cost': (number);
}

export interface _signalbox_v1_Teaching_Reviews {
  'byPeople'?: (number);
  'byModel'?: (number);
  'costWithout'?: (number | string);
  'forecast'?: (_signalbox_v1_Teaching_ReviewForecast | null);
}

export interface _signalbox_v1_Teaching_Reviews__Output {
  'byPeople': (number);
  'byModel': (number);
  'costWithout': (number);
  'forecast': (_signalbox_v1_Teaching_ReviewForecast__Output | null);
}

export interface _signalbox_v1_Teaching_Standing {
  'name'?: (string);
  'grades'?: (number);
  'quality'?: (_signalbox_v1_Teaching_Interval | null);
  'cost'?: (number | string);
  'share'?: (number | string);
  'dropped'?: (_signalbox_v1_Teaching_Drop | null);
}

export interface _signalbox_v1_Teaching_Standing__Output {
  'name': (string);
  'grades': (number);
  'quality': (_signalbox_v1_Teaching_Interval__Output | null);
  'cost': (number);
  'share': (number);
  'dropped': (_signalbox_v1_Teaching_Drop__Output | null);
}

export interface Teaching {
  'phase'?: (string);
  'summary'?: (string);
  'alarm'?: (string);
  'reference'?: (string);
  'auditions'?: (number);
  'auditionShare'?: (number | string);
  'expected'?: (_signalbox_v1_Teaching_Expectation | null);
  'backends'?: (_signalbox_v1_Teaching_Standing)[];
  'requests'?: (number | string);
  'learningUsd'?: (number | string);
  'savedUsd'?: (number | string);
  'judge'?: (_signalbox_v1_Teaching_Judge | null);
  'reviews'?: (_signalbox_v1_Teaching_Reviews | null);
}

export interface Teaching__Output {
  'phase': (string);
  'summary': (string);
  'alarm': (string);
  'reference': (string);
  'auditions': (number);
  'auditionShare': (number);
  'expected': (_signalbox_v1_Teaching_Expectation__Output | null);
  'backends': (_signalbox_v1_Teaching_Standing__Output)[];
  'requests': (number);
  'learningUsd': (number);
  'savedUsd': (number);
  'judge': (_signalbox_v1_Teaching_Judge__Output | null);
  'reviews': (_signalbox_v1_Teaching_Reviews__Output | null);
}
