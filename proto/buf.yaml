version: v2
lint:
  use: [STANDARD]
  # Router is a published name.
  except: [SERVICE_SUFFIX]
  # These names must equal Envoy's.
  ignore: [envoy]
