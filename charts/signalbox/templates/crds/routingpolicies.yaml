{{- /* Generated from crds/schema/ by "npm run generate". Do not edit. */ -}}
{{- if .Values.crds.install }}
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: routingpolicies.signalbox.dev
  labels:
    {{- include "signalbox.labels" . | nindent 4 }}
  {{- if .Values.crds.keep }}
  annotations:
    helm.sh/resource-policy: keep
  {{- end }}
spec:
  group: signalbox.dev
  scope: Namespaced
  names:
    kind: RoutingPolicy
    plural: routingpolicies
    singular: routingpolicy
    shortNames:
      - rpol
    categories:
      - signalbox
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
        scale:
          specReplicasPath: .spec.router.replicas
          statusReplicasPath: .status.replicas
          labelSelectorPath: .status.selector
      additionalPrinterColumns:
        - name: Mode
          type: string
          jsonPath: .spec.router.mode
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Routers
          type: string
          jsonPath: .status.routers
        - name: Quality
          type: number
          jsonPath: .status.quality
        - name: Spent-USD
          type: number
          jsonPath: .status.spentUsd
        - name: Saving
          type: string
          jsonPath: .status.saving
        - name: Learning
          type: string
          jsonPath: .status.learning.phase
        - name: Backends
          type: integer
          jsonPath: .status.backends
          priority: 1
        - name: URL
          type: string
          jsonPath: .status.url
          priority: 1
        - name: Low
          type: number
          jsonPath: .status.servedQuality.low
          priority: 1
        - name: High
          type: number
          jsonPath: .status.servedQuality.high
          priority: 1
        - name: Floor
          type: string
          jsonPath: .status.servedQuality.verdict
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
          description: Routes requests among a set of LLMBackends, to meet a goal for quality, spend and waiting time. The operator runs routers for it.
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
                backendSelector:
                  type: object
                  description: The LLMBackends in this namespace to route among. `{}` selects all.
                  properties:
                    matchLabels:
                      type: object
                      description: Labels that must all be equal.
                      additionalProperties:
                        type: string
                        maxLength: 63
                    matchExpressions:
                      type: array
                      description: Requirements that must all hold.
                      maxItems: 32
                      items:
                        type: object
                        properties:
                          key:
                            type: string
                            description: The label.
                            minLength: 1
                            maxLength: 317
                          operator:
                            type: string
                            description: How the label is tested.
                            enum:
                              - In
                              - NotIn
                              - Exists
                              - DoesNotExist
                          values:
                            type: array
                            description: The values, for In and NotIn.
                            maxItems: 64
                            items:
                              type: string
                              maxLength: 63
                        required:
                          - key
                          - operator
                        x-kubernetes-validations:
                          - rule: (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)
                            message: In and NotIn need values; Exists and DoesNotExist take none
                preset:
                  type: string
                  description: Use the predictor and the objective of a published routing method. Other fields that you set override it.
                  enum:
                    - mixllm
                    - omnirouter
                    - routellm
                    - pilot
                    - avengers-pro
                    - arch-router
                    - two-stage
                    - tensoropera
                predictor:
                  type: object
                  description: How the router predicts the quality and length of each backend's answer.
                  properties:
                    model:
                      type: object
                      description: A file from `signalbox train`. Without one, the policy learns only from auditions or feedback.
                      properties:
                        url:
                          type: string
                          description: '`file:///path`, `https://...`, or `redis://NAME` after `signalbox model push`.'
                          maxLength: 2048
                          pattern: ^(file|https|redis):\/\/\S+$
                        sha256:
                          type: string
                          description: The checksum of the file. Required for https.
                          maxLength: 64
                          pattern: ^[0-9a-f]{64}$
                      required:
                        - url
                      x-kubernetes-validations:
                        - rule: '!self.url.startsWith(''https://'') || has(self.sha256)'
                          message: an https model needs sha256
                    kind:
                      type: string
                      description: The predictor that the model file must hold.
                      enum:
                        - forest
                        - dual-head
                        - matrix-factorization
                        - bradley-terry
                        - encoder-classifier
                        - llm-classifier
                        - preference-prior
                        - clusters
                        - standard
                        - contrastive-groups
                        - soft-label-classifier
                        - nearest-neighbor
                        - bag-of-words
                    encoder:
                      type: string
                      description: How prompts become vectors. By default the trained model's encoder, or else `lexical`.
                      enum:
                        - lexical
                        - onnx
                    classifierBackend:
                      type: string
                      description: The LLMBackend that `llm-classifier` asks.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                objective:
                  type: object
                  description: What to optimise. By default the preset's, or else `tradeoff`.
                  properties:
                    tradeoff:
                      type: object
                      description: The best weighted sum of quality and cost (MixLLM).
                      properties:
                        willingnessToPay:
                          type: number
                          description: How much quality is worth. Higher values choose better and more expensive backends. At 1, the router pays the cost of an average request to the best backend for 0.2 more quality.
                          default: 1.4
                          minimum: 0
                          maximum: 1000000
                    qualityFloor:
                      type: object
                      description: The least cost that keeps an average quality (OmniRouter).
                      properties:
                        target:
                          type: number
                          description: The average grade to keep, from 0 to 1.
                          minimum: 0
                          maximum: 1
                        relative:
                          type: number
                          description: The share of the reference backend's quality to keep, such as 0.97.
                          minimum: 0
                          maximum: 1
                        reference:
                          type: string
                          description: The backend whose quality you want to keep, usually the one that you use today. By default, the best by trained or expected quality, or else the most expensive.
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        confidence:
                          type: number
                          description: How sure the router must be that the floor holds, such as 0.95. It then keeps the lower end of that confidence interval on the floor, which saves less. By default it keeps the estimate itself on the floor. Needs `learning.audition`.
                          minimum: 0.5
                          maximum: 0.999
                        minimum:
                          type: number
                          description: No backend serves a prompt on which it is expected to give less than this share of the reference's quality, while a better one can. By default 0.5 with auditions, and otherwise 0.
                          minimum: 0
                          maximum: 1
                      x-kubernetes-validations:
                        - rule: '(has(self.target) ? 1 : 0) + (has(self.relative) ? 1 : 0) == 1'
                          message: set exactly one of target, relative
                        - rule: '!has(self.reference) || has(self.relative)'
                          message: 'reference is what relative is a share of: set relative in place of target'
                        - rule: '!has(self.minimum) || has(self.relative)'
                          message: 'minimum is a share of the reference''s quality: set relative in place of target'
                    threshold:
                      type: object
                      description: Choose between a strong and a weak backend, by the chance that the strong one answers better (RouteLLM).
                      properties:
                        strong:
                          type: string
                          description: The strong backend. By default, the best of those that cost more than the weak one.
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        weak:
                          type: string
                          description: The weak backend. By default, the one with the most quality per dollar, other than the most expensive.
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        winProbability:
                          type: number
                          description: Use the strong backend when its chance of answering better is at least this. By default 0.5.
                          minimum: 0
                          maximum: 1
                        strongShare:
                          type: number
                          description: Set the threshold so that this share of requests goes to the strong backend.
                          minimum: 0
                          maximum: 1
                      x-kubernetes-validations:
                        - rule: '!(has(self.winProbability) && has(self.strongShare))'
                          message: set winProbability or strongShare, not both
                        - rule: '!has(self.strong) || !has(self.weak) || self.strong != self.weak'
                          message: strong and weak must be different backends
                    knapsack:
                      type: object
                      description: The most quality that the budget buys (PILOT).
                      properties:
                        bins:
                          type: integer
                          description: Split the budget period into this many equal parts. Money that one part leaves unspent goes to the next. By default, spending is paced continuously.
                          minimum: 1
                          maximum: 10000
                    clusterScore:
                      type: object
                      description: Normalised quality and cost, summed over the nearest clusters (Avengers-Pro).
                      properties:
                        performanceWeight:
                          type: number
                          description: 1 ignores cost; 0 ignores quality.
                          default: 0.6
                          minimum: 0
                          maximum: 1
                    bestGroup:
                      type: object
                      description: The best model within the best groups (two-stage routing).
                      properties:
                        groups:
                          type: integer
                          description: How many of the best groups to choose a model from.
                          default: 1
                          minimum: 1
                          maximum: 64
                    topClass:
                      type: object
                      description: The most likely best model, whatever it costs (TensorOpera).
                      properties: {}
                  x-kubernetes-validations:
                    - rule: '(has(self.tradeoff) ? 1 : 0) + (has(self.qualityFloor) ? 1 : 0) + (has(self.threshold) ? 1 : 0) + (has(self.knapsack) ? 1 : 0) + (has(self.clusterScore) ? 1 : 0) + (has(self.bestGroup) ? 1 : 0) + (has(self.topClass) ? 1 : 0) == 1'
                      message: set exactly one of tradeoff, qualityFloor, threshold, knapsack, clusterScore, bestGroup, topClass
                routes:
                  type: object
                  description: Routes described in words, which narrow the backends for a request.
                  properties:
                    rules:
                      type: array
                      description: The routes.
                      minItems: 1
                      maxItems: 100
                      items:
                        type: object
                        properties:
                          name:
                            type: string
                            description: Shown in explanations.
                            maxLength: 63
                            pattern: ^[A-Za-z0-9][-A-Za-z0-9_.]*$
                          description:
                            type: string
                            description: The requests that belong here, in words.
                            minLength: 1
                            maxLength: 2048
                          domain:
                            type: string
                            description: The name of a broader route. Its backends serve when none of this route's can.
                            maxLength: 63
                          examples:
                            type: array
                            description: Sample requests, for local matching.
                            maxItems: 200
                            items:
                              type: string
                              maxLength: 2048
                          backends:
                            type: array
                            description: The backends that the objective chooses among.
                            minItems: 1
                            maxItems: 100
                            items:
                              type: string
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        required:
                          - name
                          - description
                          - backends
                      x-kubernetes-validations:
                        - rule: self.all(a, self.exists_one(b, b.name == a.name))
                          message: route names must differ
                        - rule: self.all(a, !has(a.domain) || self.exists(b, b.name == a.domain && !has(b.domain)))
                          message: a route's domain must name another route, which has no domain itself
                    routerBackend:
                      type: string
                      description: An LLMBackend that reads each request and chooses its route. Without one, the router compares the request with each description and example.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                    minSimilarity:
                      type: number
                      description: How similar a request must be to a description or an example to match that route. The default depends on the encoder.
                      minimum: -1
                      maximum: 1
                    defaultBackends:
                      type: array
                      description: Used when no route matches. By default, all.
                      maxItems: 100
                      items:
                        type: string
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  required:
                    - rules
                budget:
                  type: object
                  description: A cap on spend.
                  properties:
                    usd:
                      type: number
                      description: US dollars for each period, across all routers.
                      minimum: 0
                      maximum: 1000000000
                    per:
                      type: string
                      description: The period. Periods are counted from the Unix epoch, in UTC.
                      default: 24h
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    calendar:
                      type: string
                      description: A calendar period, in place of `per`. A week starts on Monday.
                      enum:
                        - Day
                        - Week
                        - Month
                    timeZone:
                      type: string
                      description: Whose midnight starts a calendar period, such as `Europe/Berlin`. By default UTC.
                      maxLength: 64
                      pattern: ^[A-Za-z][A-Za-z0-9_+-]*(\/[A-Za-z0-9_+-]+)*$
                    whenSpent:
                      type: string
                      description: What to do when the budget is spent. `Reject` answers 429, and `Cheapest` sends every request to the cheapest backend.
                      default: Reject
                      enum:
                        - Reject
                        - Cheapest
                    perKey:
                      type: object
                      description: A budget for each client key, inside this one.
                      properties:
                        usd:
                          type: number
                          description: US dollars for each key in each period.
                          minimum: 0
                          maximum: 1000000000
                        overrides:
                          type: object
                          description: Other amounts, by the key's name in the Secret.
                          additionalProperties:
                            type: number
                            minimum: 0
                            maximum: 1000000000
                      required:
                        - usd
                  required:
                    - usd
                  x-kubernetes-validations:
                    - rule: '!has(self.calendar) || self.per == ''24h'''
                      message: set per or calendar, not both
                    - rule: '!has(self.timeZone) || has(self.calendar)'
                      message: timeZone needs calendar
                latency:
                  type: object
                  description: Waiting and queueing.
                  default: {}
                  properties:
                    maxWait:
                      type: string
                      description: How long a request may wait in the router for a backend with room. Routing also avoids backends whose answers would take nearly this long.
                      default: 30s
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                    penaltyWeight:
                      type: number
                      description: How strongly routing avoids slow backends. 0 turns that off.
                      default: 0.1
                      minimum: 0
                      maximum: 100
                    maxQueued:
                      type: integer
                      description: The most requests that may wait in one router for a backend with room.
                      default: 1000
                      minimum: 0
                      maximum: 1000000
                    batchWindow:
                      type: string
                      description: Collect requests for this long, and choose their backends together. Needs `objective.qualityFloor`.
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                learning:
                  type: object
                  description: 'How the router learns which backends answer well: from auditions, a judge, reviews and feedback.'
                  default: {}
                  properties:
                    enabled:
                      type: boolean
                      description: Whether the router goes on learning. With false it stops auditions, ignores feedback, and keeps what it has learned.
                      default: true
                    explorationShare:
                      type: number
                      description: The largest share of spend that goes to trying other backends.
                      default: 0.1
                      minimum: 0
                      maximum: 1
                    feedbackWindow:
                      type: string
                      description: How long after a decision its feedback is accepted.
                      default: 1h
                      maxLength: 48
                      pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    feedbackByReplyId:
                      type: boolean
                      description: Whether feedback accepts the reply's own `id` as `decision`.
                    judge:
                      type: object
                      description: Grade a sample of answers with a model.
                      properties:
                        backend:
                          type: string
                          description: The LLMBackend that grades answers. The selector need not match it.
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        sampleRate:
                          type: number
                          description: The share of answers that the judge grades. It is not used with `learning.audition`, where the router chooses the share.
                          default: 0.05
                          minimum: 0
                          maximum: 1
                        trust:
                          type: string
                          description: How auditions use the judge. `Checked`, the default, tests it with answers that are known to be wrong, and counts an answer that differs from the reference's as a likely loss until reviews show otherwise. `Full` takes its grades as they are.
                          enum:
                            - Checked
                            - Full
                        rubric:
                          type: string
                          description: Your own words on what makes a good answer. If you change them, the router gathers its evidence again.
                          minLength: 1
                          maxLength: 4000
                      required:
                        - backend
                    audition:
                      type: object
                      description: Let the router teach itself. It sends a sample of requests to the other backends too, and the judge compares the answers. `{}` turns this on.
                      properties:
                        maxShare:
                          type: number
                          description: Most spend on auditions and judging, as a share of what the reference alone would cost for the same traffic.
                          default: 1
                          minimum: 0
                          maximum: 100
                        usd:
                          type: number
                          description: The most US dollars to spend on auditions and judging in each budget period, or else in each UTC day.
                          minimum: 0
                          maximum: 1000000000
                    review:
                      type: object
                      description: Have a strong model or people check a few of the judge's verdicts, so that more traffic can move.
                      properties:
                        backend:
                          type: string
                          description: The LLMBackend, a strong model, that reviews a few pairs of answers. The selector need not match it.
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        keySecretRef:
                          type: object
                          description: The key that lets people review. With it set, the prompts and answers that await review are stored.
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
                        trust:
                          type: string
                          description: How the model's reviews count. `Checked`, the default, allows for its errors. `Full` takes them as a person's.
                          enum:
                            - Checked
                            - Full
                      x-kubernetes-validations:
                        - rule: has(self.backend) || has(self.keySecretRef)
                          message: set backend for a model to review, keySecretRef for people to review, or both
                retry:
                  type: object
                  description: How often a failed request is tried again.
                  default: {}
                  properties:
                    maxAttempts:
                      type: integer
                      description: Most pods that one request is tried on. Sending it again in another form adds at most 8 calls in all.
                      default: 4
                      minimum: 1
                      maximum: 16
                workloads:
                  type: array
                  description: Classes of traffic with promises of their own. A request belongs to the first one that it matches.
                  maxItems: 64
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        description: Its name in metrics and status.
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9_.]*[a-z0-9])?$
                      keys:
                        type: array
                        description: The client keys that it matches, by their names in the Secret. By default, every key.
                        minItems: 1
                        maxItems: 1000
                        items:
                          type: string
                          minLength: 1
                          maxLength: 253
                      models:
                        type: array
                        description: The model names that it matches. A trailing `*` matches any ending. By default, every name.
                        minItems: 1
                        maxItems: 64
                        items:
                          type: string
                          minLength: 1
                          maxLength: 512
                          pattern: ^[^*]*\*?$
                      priority:
                        type: integer
                        description: When backends are full, requests with a higher priority are served first, and refused last.
                        default: 0
                        minimum: -1000
                        maximum: 1000
                      rateLimit:
                        type: object
                        description: A limit that all its keys share. Requests over it get 429.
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
                      qualityFloor:
                        type: number
                        description: The share of the reference's quality to keep for it, in place of `objective.qualityFloor.relative`.
                        minimum: 0
                        maximum: 1
                      firstToken:
                        type: string
                        description: A target for the time to the first token. Routing avoids backends that are likely to miss it.
                        maxLength: 48
                        pattern: ^([0-9]{1,6}(\.[0-9]{1,3})?(ms|s|m|h|d)){1,4}$
                        x-kubernetes-validations:
                          - rule: self.matches('[1-9]')
                            message: must be longer than zero
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: self.name != 'default' || !(has(self.keys) || has(self.models))
                        message: 'the name default is for requests that match no other workload: rename it, or remove its keys and models'
                  x-kubernetes-validations:
                    - rule: self.all(a, self.exists_one(b, b.name == a.name))
                      message: each workload needs a name of its own
                rollout:
                  type: object
                  description: Route only a share of conversations, and compare them with the rest.
                  properties:
                    share:
                      type: number
                      description: The share of conversations that is routed. The rest go to the reference.
                      minimum: 0
                      maximum: 1
                    models:
                      type: array
                      description: Model names that clients send today. They mean `auto`, even if a backend has that name.
                      maxItems: 64
                      items:
                        type: string
                        minLength: 1
                        maxLength: 512
                        pattern: ^[^*]*\*?$
                  required:
                    - share
                aliases:
                  type: array
                  description: More model names that mean `auto`. A trailing `*` matches any ending. A backend's name or model wins.
                  maxItems: 64
                  items:
                    type: string
                    minLength: 1
                    maxLength: 512
                    pattern: ^[^*]*\*?$
                translateApis:
                  type: boolean
                  description: Whether Messages and Responses requests may go to backends that only speak chat completions.
                shadow:
                  type: object
                  description: Send every request to one backend, and only report what routing would have done.
                  properties:
                    backend:
                      type: string
                      description: The LLMBackend that serves every routed request.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  required:
                    - backend
                decisionLog:
                  type: object
                  description: Record prompts and outcomes for `signalbox train`.
                  properties:
                    sampleRate:
                      type: number
                      description: The share of decisions recorded.
                      default: 1
                      minimum: 0
                      maximum: 1
                router:
                  type: object
                  description: Where the routers run, and who may call them.
                  default: {}
                  properties:
                    mode:
                      type: string
                      description: Where the routers run.
                      default: Deployment
                      enum:
                        - Deployment
                        - Sidecar
                        - NodeDaemon
                    replicas:
                      type: integer
                      description: Routers in Deployment mode.
                      default: 2
                      minimum: 0
                      maximum: 1000
                    nodeSelector:
                      type: object
                      description: Nodes for the routers. NodeDaemon defaults to GPU nodes.
                      additionalProperties:
                        type: string
                        maxLength: 63
                    tolerations:
                      type: array
                      description: NodeDaemon defaults to tolerating nvidia.com/gpu.
                      maxItems: 32
                      items:
                        type: object
                        properties:
                          key:
                            type: string
                            description: The taint key.
                            maxLength: 317
                          operator:
                            type: string
                            description: How the value is compared.
                            enum:
                              - Exists
                              - Equal
                          value:
                            type: string
                            description: The taint value.
                            maxLength: 63
                          effect:
                            type: string
                            description: The taint effect.
                            enum:
                              - NoSchedule
                              - PreferNoSchedule
                              - NoExecute
                    resources:
                      type: object
                      description: CPU and memory for each router, in place of the chart's defaults.
                      properties:
                        requests:
                          type: object
                          description: What each router reserves.
                          properties:
                            cpu:
                              type: string
                              description: Cores, such as `"500m"` or `"2"`.
                              maxLength: 32
                              pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|Ki|Mi|Gi)?$
                            memory:
                              type: string
                              description: Bytes, such as `512Mi`.
                              maxLength: 32
                              pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|Ki|Mi|Gi)?$
                        limits:
                          type: object
                          description: What each router may use at most.
                          properties:
                            cpu:
                              type: string
                              description: Cores, such as `"500m"` or `"2"`.
                              maxLength: 32
                              pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|Ki|Mi|Gi)?$
                            memory:
                              type: string
                              description: Bytes, such as `512Mi`.
                              maxLength: 32
                              pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|Ki|Mi|Gi)?$
                    clientKeysSecretRef:
                      type: object
                      description: Each value in this Secret is a key that callers may present.
                      properties:
                        name:
                          type: string
                          description: 'A Secret in the same namespace, labelled `signalbox.dev/secret: "true"`.'
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      required:
                        - name
                    tlsSecretRef:
                      type: object
                      description: Serve HTTP and gRPC over TLS with its `tls.crt` and `tls.key`.
                      properties:
                        name:
                          type: string
                          description: 'A Secret in the same namespace, labelled `signalbox.dev/secret: "true"`.'
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      required:
                        - name
                    allowedNamespaces:
                      type: array
                      description: Other namespaces whose labelled pods are pointed at these routers.
                      maxItems: 256
                      items:
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                    cors:
                      type: object
                      description: Lets browsers call the router. Off when omitted.
                      properties:
                        allowOrigins:
                          type: array
                          description: The origins whose pages may call the router, or `*` for any.
                          minItems: 1
                          maxItems: 64
                          items:
                            type: string
                            maxLength: 300
                            pattern: ^(\*|[a-z][a-z0-9+.-]*:\/\/[^\sA-Z/?#*]+)$
                      required:
                        - allowOrigins
              required:
                - backendSelector
              x-kubernetes-validations:
                - rule: '!(has(self.objective) ? has(self.objective.knapsack) : has(self.preset) && self.preset == ''pilot'') || has(self.budget)'
                  message: 'the knapsack objective (preset pilot) spends a budget: set budget'
                - rule: '!has(self.preset) || self.preset != ''arch-router'' || has(self.routes)'
                  message: 'preset arch-router matches routes: set routes'
                - rule: '!has(self.latency) || !has(self.latency.batchWindow) || (has(self.objective) ? has(self.objective.qualityFloor) : has(self.preset) && self.preset == ''omnirouter'')'
                  message: 'latency.batchWindow assigns requests jointly under a quality floor: use objective.qualityFloor'
                - rule: '!has(self.budget) || !has(self.budget.perKey) || (has(self.router) && has(self.router.clientKeysSecretRef))'
                  message: 'budget.perKey tells callers apart by their keys: set router.clientKeysSecretRef'
                - rule: '!has(self.router) || !has(self.router.allowedNamespaces) || self.router.mode != ''Sidecar'''
                  message: 'a sidecar would carry this namespace''s keys into another: use another mode with router.allowedNamespaces'
                - rule: '!has(self.learning) || !has(self.learning.audition) || has(self.learning.judge)'
                  message: 'learning.audition needs a model to grade the answers: set learning.judge'
                - rule: '!has(self.learning) || !has(self.learning.audition) || (has(self.objective) && has(self.objective.qualityFloor) && has(self.objective.qualityFloor.relative))'
                  message: 'learning.audition measures backends against a reference: set objective.qualityFloor.relative'
                - rule: '!has(self.learning) || !has(self.learning.review) || has(self.learning.audition)'
                  message: 'learning.review checks the verdicts of auditions: set learning.audition'
                - rule: '!has(self.learning) || !has(self.learning.judge) || !has(self.learning.judge.trust) || self.learning.judge.trust != ''Checked'' || has(self.learning.audition)'
                  message: 'a judge can be checked only in auditions: set learning.audition, or remove learning.judge.trust'
                - rule: '!has(self.objective) || !has(self.objective.qualityFloor) || !has(self.objective.qualityFloor.confidence) || (has(self.learning) && has(self.learning.audition))'
                  message: 'qualityFloor.confidence needs the interval that auditions give: set learning.audition'
                - rule: '!has(self.predictor) || !has(self.predictor.kind) || self.predictor.kind == ''standard'' || has(self.predictor.model)'
                  message: 'a paper''s predictor has to be trained: set predictor.model, or remove predictor.kind to learn from feedback'
                - rule: '!has(self.predictor) || !has(self.predictor.kind) || (self.predictor.kind == ''llm-classifier'') == has(self.predictor.classifierBackend)'
                  message: 'llm-classifier asks an LLM, and no other predictor does: set predictor.classifierBackend for that kind only'
                - rule: '!has(self.workloads) || self.workloads.all(w, !has(w.keys)) || (has(self.router) && has(self.router.clientKeysSecretRef))'
                  message: 'a workload''s keys are names in the Secret of client keys: set router.clientKeysSecretRef'
                - rule: '!has(self.workloads) || self.workloads.all(w, !has(w.qualityFloor)) || (has(self.objective) && has(self.objective.qualityFloor) && has(self.objective.qualityFloor.relative))'
                  message: 'a workload''s qualityFloor is a share of the reference''s quality: set objective.qualityFloor.relative'
                - rule: '!has(self.rollout) || !has(self.shadow)'
                  message: 'shadow routes nothing, and a rollout routes a share: set rollout or shadow, not both'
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
                configVersion:
                  type: string
                  description: The version of the configuration that routers should serve.
                url:
                  type: string
                  description: The OpenAI base URL for applications.
                backends:
                  type: integer
                  description: How many LLMBackends the selector matches.
                routers:
                  type: string
                  description: How many routers serve this version, and how many are expected, such as `2/2`.
                replicas:
                  type: integer
                  description: Router pods, for `kubectl scale` and autoscalers.
                selector:
                  type: string
                  description: The label selector of the router pods.
                servedQuality:
                  type: object
                  description: With `learning.audition`, the quality of the answers that callers recently got, whichever backend gave them.
                  properties:
                    value:
                      type: number
                      description: The estimate, as a share of the reference's quality.
                    low:
                      type: number
                      description: The lower end of its interval, which covers sampling and what is not known about the judge.
                    high:
                      type: number
                      description: The upper end of that interval.
                    basis:
                      type: string
                      description: '`Reviewed` once enough reviews have checked the judge, and `Judged` until then.'
                    verdict:
                      type: string
                      description: '`Held` or `Missed` when the whole interval is on one side of the floor, and otherwise `Unproven`.'
                  required:
                    - value
                    - low
                    - high
                    - basis
                    - verdict
                quality:
                  type: number
                  description: With `learning.audition`, the same as `servedQuality.value`. Otherwise the recent average of feedback, once there is some.
                predictedQuality:
                  type: number
                  description: Recent average predicted quality, while there is no feedback. Absent with `learning.audition`.
                spentUsd:
                  type: number
                  description: The bill in this budget period, or in this UTC day, for tokens and for replicas.
                baselineUsd:
                  type: number
                  description: What the reference, or else the best backend, would have cost alone.
                savedUsd:
                  type: number
                  description: '`baselineUsd` less `spentUsd`. It can be negative.'
                saving:
                  type: string
                  description: '`savedUsd` as a share of `baselineUsd`.'
                keys:
                  type: array
                  description: With `budget.perKey`, the 100 client keys that are closest to spending their budgets.
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        description: The key's name in the Secret.
                      budgetUsd:
                        type: number
                        description: Its budget for one period.
                      spentUsd:
                        type: number
                        description: Its spend in the current period.
                    required:
                      - name
                      - budgetUsd
                      - spentUsd
                servers:
                  type: array
                  description: The servers that are paid for by the hour.
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        description: The backend that has the `capacity`.
                      replicas:
                        type: object
                        description: Its replicas.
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
                      gpuHours:
                        type: number
                        description: GPU-hours in this budget period, or in this UTC day. Idle time counts.
                      billedUsd:
                        type: number
                        description: What they cost. It is part of `spentUsd`, but a budget does not count it.
                    required:
                      - name
                      - replicas
                      - gpuHours
                      - billedUsd
                workloads:
                  type: array
                  description: Each workload. Present with `spec.workloads`.
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        description: The workload, or `default` for requests that match none.
                      queued:
                        type: integer
                        description: Its requests that are waiting in routers for a slot.
                      servedQuality:
                        type: object
                        description: The quality of its recent answers, against its own floor.
                        properties:
                          value:
                            type: number
                            description: The estimate, as a share of the reference's quality.
                          low:
                            type: number
                            description: The lower end of its interval, which covers sampling and what is not known about the judge.
                          high:
                            type: number
                            description: The upper end of that interval.
                          basis:
                            type: string
                            description: '`Reviewed` once enough reviews have checked the judge, and `Judged` until then.'
                          verdict:
                            type: string
                            description: '`Held` or `Missed` when the whole interval is on one side of the floor, and otherwise `Unproven`.'
                        required:
                          - value
                          - low
                          - high
                          - basis
                          - verdict
                      firstTokenMet:
                        type: number
                        description: The share of its recent streams that met `firstToken`.
                    required:
                      - name
                      - queued
                rollout:
                  type: object
                  description: The two sides of `spec.rollout` at the present share.
                  properties:
                    share:
                      type: number
                      description: The share of conversations that is routed.
                    routed:
                      type: object
                      description: The conversations that are routed.
                      properties:
                        requests:
                          type: integer
                          description: Requests on this side.
                        errorRate:
                          type: object
                          description: The share of them that was refused or failed.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                        costUsd:
                          type: object
                          description: The cost of a completed request.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                        seconds:
                          type: object
                          description: The time that a completed request took.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                        grades:
                          type: integer
                          description: Grades that callers have sent.
                        feedback:
                          type: object
                          description: Those grades, from 0 to 1.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                      required:
                        - requests
                        - grades
                    reference:
                      type: object
                      description: The conversations that go to the reference.
                      properties:
                        requests:
                          type: integer
                          description: Requests on this side.
                        errorRate:
                          type: object
                          description: The share of them that was refused or failed.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                        costUsd:
                          type: object
                          description: The cost of a completed request.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                        seconds:
                          type: object
                          description: The time that a completed request took.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                        grades:
                          type: integer
                          description: Grades that callers have sent.
                        feedback:
                          type: object
                          description: Those grades, from 0 to 1.
                          properties:
                            value:
                              type: number
                              description: The mean.
                            low:
                              type: number
                              description: The lower end of its 95% interval, once there is enough to give one.
                            high:
                              type: number
                              description: The upper end of that interval.
                          required:
                            - value
                      required:
                        - requests
                        - grades
                  required:
                    - share
                    - routed
                    - reference
                learning:
                  type: object
                  description: What the router has taught itself. Present with `learning.audition`.
                  properties:
                    phase:
                      type: string
                      description: '`Auditioning`, `HandingOver`, `Watching` or `NothingCheaper`.'
                    reference:
                      type: string
                      description: The backend that quality and cost are measured against.
                    auditions:
                      type: integer
                      description: How many auditions the router is learning from.
                    expectedQuality:
                      type: number
                      description: 'The quality that routing aims at. It is not a measurement: see `servedQuality`.'
                    expectedCost:
                      type: number
                      description: A forecast of the cost of serving, as a share of the reference's.
                    costUsd:
                      type: number
                      description: Spend on auditions and judging since teaching began.
                    netSavingUsd:
                      type: number
                      description: What the reference alone would have cost since then, less all spend.
                    judgeAgreement:
                      type: number
                      description: The share of answers on which the judge and the caller agreed.
                    controls:
                      type: object
                      description: 'How the judge does on controls, which are answers that are known to be wrong. Absent with `trust: Full`.'
                      properties:
                        shown:
                          type: integer
                          description: Recent answers that were known to be wrong, and were shown to the judge as a test.
                        missed:
                          type: integer
                          description: Those of them that it took to be as good as the reference's.
                        unfit:
                          type: boolean
                          description: Whether it missed too many. An unfit judge moves no traffic.
                      required:
                        - shown
                        - missed
                        - unfit
                    reviews:
                      type: object
                      description: 'What reviews have saved, and what more would. Absent under `trust: Full`.'
                      properties:
                        byPeople:
                          type: integer
                          description: Reviews by people that count at present.
                        byModel:
                          type: integer
                          description: Reviews by the reviewing model that count at present.
                        costWithout:
                          type: number
                          description: What `expectedCost` would be without these reviews.
                        more:
                          type: integer
                          description: A number of further reviews. Absent when more would save next to nothing.
                        forecastCost:
                          type: number
                          description: A forecast of `expectedCost` after that many more reviews.
                      required:
                        - byPeople
                        - byModel
                    backends:
                      type: array
                      description: What auditions have shown of each backend.
                      items:
                        type: object
                        properties:
                          name:
                            type: string
                            description: The backend.
                          grades:
                            type: integer
                            description: The auditions in which it was graded beside the reference.
                          quality:
                            type: number
                            description: Its quality, as a share of the reference's.
                          qualityLow:
                            type: number
                            description: The lower end of the 95% interval of that share.
                          qualityHigh:
                            type: number
                            description: The upper end of it.
                          cost:
                            type: number
                            description: Its cost, as a share of the reference's.
                          dropped:
                            type: string
                            description: Why it is no longer auditioned.
                        required:
                          - name
                          - grades
                  required:
                    - phase
                    - reference
                    - auditions
                    - backends
{{- end }}
