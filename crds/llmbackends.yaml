# Generated from crds/schema/ by "npm run generate". Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: llmbackends.signalbox.dev
spec:
  group: signalbox.dev
  scope: Namespaced
  names:
    kind: LLMBackend
    plural: llmbackends
    singular: llmbackend
    shortNames:
      - llmb
    categories:
      - signalbox
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Model
          type: string
          jsonPath: .status.model
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Pods
          type: integer
          jsonPath: .status.readyEndpoints
        - name: Queue
          type: integer
          jsonPath: .status.queueDepth
        - name: In-Flight
          type: integer
          jsonPath: .status.inFlight
        - name: Limit
          type: integer
          jsonPath: .status.concurrencyLimit
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
          priority: 1
        - name: Variant-Of
          type: string
          jsonPath: .spec.variantOf
          priority: 1
        - name: Used
          type: number
          jsonPath: .status.replicas.used
          priority: 1
        - name: Desired
          type: integer
          jsonPath: .status.replicas.desired
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Updated
          type: date
          jsonPath: .status.lastUpdateTime
      schema:
        openAPIV3Schema:
          type: object
          description: 'One model that requests can be routed to: where it is served, what it costs and what it can do.'
          required:
            - spec
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: What you want.
              type: object
              properties:
                model:
                  type: string
                  description: The model name that the server expects. Data sets and trained models use it too. Only a variant may omit it.
                  minLength: 1
                  maxLength: 512
                variantOf:
                  type: string
                  description: Makes this backend another way to call the named backend's server, whose slots, queue and health it shares. By default it has that backend's model, prices, window, capabilities, APIs and timeouts. In data sets and trained models, a variant goes by its own name.
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                service:
                  type: object
                  description: A model server in the cluster.
                  properties:
                    name:
                      type: string
                      description: A Service in the same namespace.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    port:
                      type: integer
                      description: The port number on the Service.
                      minimum: 1
                      maximum: 65535
                    basePath:
                      type: string
                      description: The path under which the OpenAI API is served.
                      default: /v1
                      maxLength: 256
                      pattern: ^(\/[A-Za-z0-9._~-]+)*$
                    addressing:
                      type: string
                      description: '`Pods`, the default, has routers choose a ready pod and call it. `Service` calls the Service by name, as a mesh with strict mTLS needs, and leaves the choice of pod to it.'
                      enum:
                        - Pods
                        - Service
                  required:
                    - name
                    - port
                inferencePool:
                  type: object
                  description: An InferencePool to use in place of a Service. Routers call its ready pods directly, and do not use its endpoint picker.
                  properties:
                    name:
                      type: string
                      description: An `inference.networking.k8s.io/v1` InferencePool in the same namespace.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    basePath:
                      type: string
                      description: The path under which the OpenAI API is served.
                      default: /v1
                      maxLength: 256
                      pattern: ^(\/[A-Za-z0-9._~-]+)*$
                  required:
                    - name
                url:
                  type: string
                  description: The base URL of an OpenAI-compatible server, such as `http://host:8000/v1`.
                  maxLength: 2048
                  pattern: ^https?:\/\/[^\s/?#@]+(\/[^\s#]*)?$
                engine:
                  type: string
                  description: The server software. It decides which queue metrics are read from Prometheus, and how priorities are sent. `external` reads none. When omitted, the metrics of every known engine are tried.
                  enum:
                    - vllm
                    - sglang
                    - tgi
                    - triton
                    - llamacpp
                    - external
                apiKeySecretRef:
                  type: object
                  description: The key sent to this backend.
                  properties:
                    name:
                      type: string
                      description: 'A Secret in the same namespace, labelled `signalbox.dev/secret: "true"`.'
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    key:
                      type: string
                      description: The key within the Secret.
                      minLength: 1
                      maxLength: 253
                  required:
                    - name
                    - key
                apiKeyHeader:
                  type: string
                  description: The one header that carries the key, such as `api-key`.
                  maxLength: 128
                  pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
                price:
                  type: object
                  description: What the backend costs by the token. For your own GPUs, use `capacity` instead.
                  properties:
                    inputPerMillionTokens:
                      type: number
                      description: US dollars for a million prompt tokens.
                      minimum: 0
                      maximum: 1000000
                    cachedInputPerMillionTokens:
                      type: number
                      description: US dollars for a million prompt tokens read from the provider's cache. By default, the input price.
                      minimum: 0
                      maximum: 1000000
                    cacheWritePerMillionTokens:
                      type: number
                      description: US dollars for a million prompt tokens written to the provider's cache. By default, the input price.
                      minimum: 0
                      maximum: 1000000
                    hourCacheWritePerMillionTokens:
                      type: number
                      description: US dollars for a million prompt tokens written to Anthropic's one-hour cache. By default, the cache-write price.
                      minimum: 0
                      maximum: 1000000
                    outputPerMillionTokens:
                      type: number
                      description: US dollars for a million generated tokens.
                      minimum: 0
                      maximum: 1000000
                    longPrompts:
                      type: array
                      description: Prices that replace the others for the whole request, when its prompt is long.
                      maxItems: 8
                      items:
                        type: object
                        properties:
                          aboveTokens:
                            type: integer
                            description: These prices apply when the prompt has more tokens than this.
                            minimum: 1
                            maximum: 1000000000
                          inputPerMillionTokens:
                            type: number
                            description: US dollars for a million prompt tokens.
                            minimum: 0
                            maximum: 1000000
                          cachedInputPerMillionTokens:
                            type: number
                            description: US dollars for a million prompt tokens read from the provider's cache. By default, the input price.
                            minimum: 0
                            maximum: 1000000
                          cacheWritePerMillionTokens:
                            type: number
                            description: US dollars for a million prompt tokens written to the provider's cache. By default, the input price.
                            minimum: 0
                            maximum: 1000000
                          hourCacheWritePerMillionTokens:
                            type: number
                            description: US dollars for a million prompt tokens written to Anthropic's one-hour cache. By default, the cache-write price.
                            minimum: 0
                            maximum: 1000000
                          outputPerMillionTokens:
                            type: number
                            description: US dollars for a million generated tokens.
                            minimum: 0
                            maximum: 1000000
                        required:
                          - aboveTokens
                          - inputPerMillionTokens
                          - outputPerMillionTokens
                    serviceTiers:
                      type: object
                      description: 'What each service tier multiplies the prices by, such as `flex: 0.5`. By default `priority` and `fast` double them, and other tiers leave them as they are.'
                      additionalProperties:
                        type: number
                        minimum: 0
                        maximum: 1000
                  required:
                    - inputPerMillionTokens
                    - outputPerMillionTokens
                capacity:
                  type: object
                  description: Set this in place of `price` if you pay for replicas by the hour. The concurrency limit then follows the number of ready replicas.
                  properties:
                    usdPerReplicaHour:
                      type: number
                      description: US dollars for one replica for an hour, busy or idle.
                      minimum: 0.000001
                      maximum: 1000000
                    requestsPerReplica:
                      type: integer
                      description: The requests that one replica runs at once.
                      minimum: 1
                      maximum: 100000
                    gpusPerReplica:
                      type: number
                      description: The GPUs in one replica, for reports of GPU-hours. By default 1.
                      minimum: 0.01
                      maximum: 1024
                    replicas:
                      type: integer
                      description: The number of replicas behind a `url`, where pods cannot be counted. By default, the ready pods.
                      minimum: 0
                      maximum: 10000
                    autoscaling:
                      type: object
                      description: Set this when KEDA or an HPA scales the replicas by `signalbox_backend_desired_replicas`.
                      properties:
                        min:
                          type: integer
                          description: The fewest replicas to ask for. With 0, an idle backend is scaled to zero.
                          default: 1
                          minimum: 0
                          maximum: 10000
                        max:
                          type: integer
                          description: The most replicas to ask for.
                          minimum: 1
                          maximum: 10000
                        startup:
                          type: string
                          description: How long a new replica takes to become ready.
                          default: 4m
                          maxLength: 48
                          pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9]')
                              message: must be longer than zero
                      required:
                        - max
                      x-kubernetes-validations:
                        - rule: self.min <= self.max
                          message: 'min is more than max: lower min, or raise max'
                  required:
                    - usdPerReplicaHour
                    - requestsPerReplica
                  x-kubernetes-validations:
                    - rule: '!has(self.replicas) || self.replicas > 0 || has(self.autoscaling)'
                      message: 'with no replicas and no autoscaling nothing could ever be served: raise replicas, or set autoscaling'
                maxConcurrency:
                  type: integer
                  description: The most requests that this server is sent at once, across all routers and policies in the namespace.
                  minimum: 1
                  maximum: 1000000
                rateLimit:
                  type: object
                  description: A provider's quota, kept across routers and policies. Requests beyond it go elsewhere, or wait.
                  properties:
                    requestsPerMinute:
                      type: integer
                      description: The most requests in any minute, across all routers.
                      minimum: 1
                      maximum: 1000000000000
                    tokensPerMinute:
                      type: integer
                      description: The most input and output tokens in any minute, across all routers.
                      minimum: 1
                      maximum: 1000000000000
                  x-kubernetes-validations:
                    - rule: has(self.requestsPerMinute) || has(self.tokensPerMinute)
                      message: set requestsPerMinute, tokensPerMinute or both
                contextWindow:
                  type: integer
                  description: The most tokens that the server accepts, for the prompt and the answer together. Longer prompts go to other backends.
                  minimum: 1
                  maximum: 1000000000
                capabilities:
                  type: array
                  description: What the model supports. When omitted, no request is filtered by capability. A request with `files`, `audio` or `video` prefers backends that list them.
                  maxItems: 8
                  items:
                    type: string
                    enum:
                      - tools
                      - json
                      - vision
                      - files
                      - audio
                      - video
                apis:
                  type: array
                  description: The APIs that the server speaks. When omitted, the router tries any API, and moves on to the next backend after a 404.
                  minItems: 1
                  maxItems: 8
                  items:
                    type: string
                    enum:
                      - chat
                      - completions
                      - responses
                      - embeddings
                      - messages
                expected:
                  type: object
                  description: Your own estimates for this backend. The router uses them until training or traffic gives it better ones.
                  properties:
                    quality:
                      type: number
                      description: Average quality, from 0 to 1.
                      minimum: 0
                      maximum: 1
                    outputTokens:
                      type: integer
                      description: Average length of an answer.
                      minimum: 1
                      maximum: 10000000
                    tokensPerSecond:
                      type: number
                      description: Generation speed of one request.
                      minimum: 0.01
                    timeToFirstToken:
                      type: string
                      description: Time to the first token when nothing is queued.
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                metrics:
                  type: object
                  description: Where Prometheus holds the queue depth.
                  properties:
                    matchLabels:
                      type: object
                      description: Prometheus labels that pick out this backend's series, when pod names and addresses do not.
                      additionalProperties:
                        type: string
                        maxLength: 1024
                    waitingQuery:
                      type: string
                      description: PromQL for queued requests, replacing the engine's gauge.
                      minLength: 1
                      maxLength: 4096
                    runningQuery:
                      type: string
                      description: PromQL for running requests, replacing the engine's gauge.
                      minLength: 1
                      maxLength: 4096
                promptAdaptor:
                  type: object
                  description: Text added to prompts sent to this backend.
                  properties:
                    system:
                      type: string
                      description: A system prompt, added when the request has none.
                      maxLength: 8192
                    prefix:
                      type: string
                      description: Text put before each user message.
                      maxLength: 8192
                    suffix:
                      type: string
                      description: Text put after each user message.
                      maxLength: 8192
                request:
                  type: object
                  description: Changes made to every request sent to this backend.
                  properties:
                    body:
                      type: object
                      description: A JSON merge patch on each request body. It wins over the caller, and `null` removes a field.
                      properties: {}
                      x-kubernetes-preserve-unknown-fields: true
                    remove:
                      type: array
                      description: Fields to remove from each request body, such as `temperature` or `reasoning.effort`. Each has the effect of a `null` in `body`, which Helm and other tools may drop before it reaches the cluster.
                      maxItems: 32
                      items:
                        type: string
                        maxLength: 256
                        pattern: ^[^.]+([.][^.]+)*$
                    headers:
                      type: object
                      description: 'Headers to add to each request. A key does not belong here: use `apiKeySecretRef`.'
                      additionalProperties:
                        type: string
                        maxLength: 4096
                        pattern: ^[\t -~]*$
                timeouts:
                  type: object
                  description: When to give up on an attempt.
                  default: {}
                  properties:
                    connect:
                      type: string
                      description: Longest wait for a connection.
                      default: 5s
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    firstToken:
                      type: string
                      description: Longest wait for the first content of a stream.
                      default: 2m
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    idle:
                      type: string
                      description: Longest silence once content has started.
                      default: 1m
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    response:
                      type: string
                      description: Longest wait for an answer that is not streamed.
                      default: 10m
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
              x-kubernetes-validations:
                - rule: 'has(self.variantOf) || (has(self.service) ? 1 : 0) + (has(self.url) ? 1 : 0) + (has(self.inferencePool) ? 1 : 0) == 1'
                  message: set exactly one of service, url, inferencePool
                - rule: has(self.variantOf) || has(self.model)
                  message: model is required, unless variantOf is set
                - rule: has(self.variantOf) || has(self.price) || has(self.capacity)
                  message: price is required, unless capacity or variantOf is set
                - rule: '!has(self.price) || !has(self.capacity)'
                  message: 'a backend is paid for by the token or by the hour, not both: remove price or capacity'
                - rule: '!has(self.url) || !has(self.capacity) || has(self.capacity.replicas)'
                  message: 'the pods behind a url cannot be counted: set capacity.replicas, or use service instead of url'
                - rule: '!has(self.variantOf) || !has(self.service)'
                  message: 'a variant uses its parent''s server: set service on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.url)'
                  message: 'a variant uses its parent''s server: set url on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.inferencePool)'
                  message: 'a variant uses its parent''s server: set inferencePool on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.engine)'
                  message: 'a variant uses its parent''s server: set engine on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.apiKeySecretRef)'
                  message: 'a variant uses its parent''s server: set apiKeySecretRef on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.apiKeyHeader)'
                  message: 'a variant uses its parent''s server: set apiKeyHeader on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.maxConcurrency)'
                  message: 'a variant uses its parent''s server: set maxConcurrency on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.capacity)'
                  message: 'a variant uses its parent''s server: set capacity on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.rateLimit)'
                  message: 'a variant uses its parent''s server: set rateLimit on the backend that variantOf names'
                - rule: '!has(self.variantOf) || !has(self.metrics)'
                  message: 'a variant uses its parent''s server: set metrics on the backend that variantOf names'
            status:
              description: What the operator last saw.
              type: object
              properties:
                observedGeneration:
                  type: integer
                  description: The `metadata.generation` that this status describes.
                lastUpdateTime:
                  type: string
                  description: When the operator last wrote this status. If that is over ten minutes ago, the operator is not running and nothing here is current.
                  format: date-time
                conditions:
                  type: array
                  description: The health of this resource. A false condition says what is wrong, and how to fix it.
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        description: What the condition is about. True is always the healthy state.
                        maxLength: 316
                      status:
                        type: string
                        description: Whether it holds.
                        enum:
                          - 'True'
                          - 'False'
                          - Unknown
                      reason:
                        type: string
                        description: The cause, in one word.
                        maxLength: 1024
                      message:
                        type: string
                        description: The cause and the fix.
                        maxLength: 32768
                      observedGeneration:
                        type: integer
                        description: The `metadata.generation` that this condition describes.
                      lastTransitionTime:
                        type: string
                        description: When `status` last changed.
                        format: date-time
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                model:
                  type: string
                  description: The model name that is sent to the server. A variant may inherit it from its parent.
                concurrencyLimit:
                  type: integer
                  description: The most requests that its server is sent at once. Variants share it.
                readyEndpoints:
                  type: integer
                  description: Ready pods behind the Service, or 1 for a URL.
                queueDepth:
                  type: integer
                  description: Requests waiting in the model's servers. Absent when unknown.
                inFlight:
                  type: integer
                  description: Requests that routers have open to it.
                replicas:
                  type: object
                  description: The replicas of its server. Present with `spec.capacity`.
                  properties:
                    ready:
                      type: integer
                      description: The replicas that can serve now.
                    used:
                      type: number
                      description: How many replicas the running requests would fill, as a recent mean.
                    desired:
                      type: integer
                      description: The replicas that the namespace's routers want. Absent when unknown.
                    needed:
                      type: integer
                      description: The most replicas that demand called for in the last `observedHours`.
                    observedHours:
                      type: number
                      description: How long demand has been watched, up to a week.
                  required:
                    - ready
