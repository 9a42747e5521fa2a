# A plain Prometheus rules file. Counters are each router's own and are summed; gauges describe the fleet and are not.
groups:
  - name: signalbox-promises
    rules:
      # With auditions it fires when the estimate is two points under the floor, or the whole interval is under it.
      # Each router counts by the requests that its figure describes, as in the policy's status.
      - alert: SignalboxQualityBelowFloor
        expr: >-
          max by (policy_namespace, policy) (signalbox_quality)
          < max by (policy_namespace, policy) (signalbox_quality_floor) - 0.02
          or sum by (policy_namespace, policy) (
            (signalbox_served_quality + 0.02 - signalbox_served_quality_floor) * clamp_min(signalbox_served_quality_requests, 1)
          ) < 0
          or sum by (policy_namespace, policy) (
            (signalbox_served_quality_high - signalbox_served_quality_floor) * clamp_min(signalbox_served_quality_requests, 1)
          ) < 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: 'Policy {{ $labels.policy_namespace }}/{{ $labels.policy }} is below its quality floor.'
          description: Check that the best backend is ready. Then raise the budget or the concurrency limits, add a better backend, or lower the floor.

      - alert: SignalboxWorkloadQualityBelowFloor
        expr: >-
          sum by (policy_namespace, policy, workload) (
            (signalbox_workload_served_quality + 0.02 - signalbox_workload_served_quality_floor) * clamp_min(signalbox_workload_served_quality_requests, 1)
          ) < 0
          or sum by (policy_namespace, policy, workload) (
            (signalbox_workload_served_quality_high - signalbox_workload_served_quality_floor) * clamp_min(signalbox_workload_served_quality_requests, 1)
          ) < 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: 'Workload {{ $labels.workload }} of {{ $labels.policy_namespace }}/{{ $labels.policy }} is below its quality floor.'
          description: Check that the reference is ready and has room for this workload, and that the budget is not spent.

      - alert: SignalboxBudgetRunningOut
        expr: >-
          (
            max by (policy_namespace, policy) (signalbox_period_spend_usd)
            + sum by (policy_namespace, policy) (rate(signalbox_spend_usd_total[1h]))
            * max by (policy_namespace, policy) (signalbox_budget_period_seconds - time() % signalbox_budget_period_seconds)
          ) > 1.2 * max by (policy_namespace, policy) (signalbox_budget_usd)
          unless on (policy_namespace, policy) signalbox_condition{type="BudgetAvailable"} == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: 'Policy {{ $labels.policy_namespace }}/{{ $labels.policy }} will spend its budget before the period ends.'
          description: At the pace of the last hour it would spend a fifth more than it may. Raise the budget or lower the goal.

      - alert: SignalboxBudgetSpent
        expr: min by (policy_namespace, policy) (signalbox_condition{type="BudgetAvailable"}) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: 'Policy {{ $labels.policy_namespace }}/{{ $labels.policy }} has spent its budget.'
          description: Until the next period, requests are refused or go to the cheapest backend, as budget.whenSpent says.

      # The second part notices a stall that no router reports: many auditions were due, and none was graded.
      - alert: SignalboxLearningStalled
        expr: >-
          min by (policy_namespace, policy) (signalbox_condition{type="Learning"}) == 0
          or (
            max by (policy_namespace, policy) (signalbox_learning_audition_share)
            * sum by (policy_namespace, policy) (increase(signalbox_requests_total[6h])) > 50
            unless sum by (policy_namespace, policy) (increase(signalbox_auditions_total{result=~"graded|over_cap"}[6h])) > 0
          )
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: 'Policy {{ $labels.policy_namespace }}/{{ $labels.policy }} has stopped learning.'
          description: It would not notice a model that got worse. The policy's condition Learning and the Self-teaching dashboard show why.

      # Spend includes learning. Where replicas are paid for by the hour, only the period's bill is the whole cost.
      - alert: SignalboxLosingMoney
        expr: >-
          (
            sum by (policy_namespace, policy) (increase(signalbox_spend_usd_total[1d]))
            > 1.01 * sum by (policy_namespace, policy) (increase(signalbox_baseline_spend_usd_total[1d]))
            unless on (policy_namespace, policy) signalbox_period_bill_usd
          )
          or max by (policy_namespace, policy) (avg_over_time(signalbox_period_bill_usd[1d]))
          > 1.01 * max by (policy_namespace, policy) (avg_over_time(signalbox_period_baseline_usd[1d]))
        for: 2d
        labels: {severity: warning}
        annotations:
          summary: 'For two days, policy {{ $labels.policy_namespace }}/{{ $labels.policy }} has cost more than its reference alone would.'
          description: Lower the spend on auditions, add a reviewer or a cheaper backend, or give back idle replicas. signalbox status shows the figures.

  - name: signalbox-serving
    rules:
      # The operator knows which policies should have routers. Without it, routers that were here an hour ago are missed.
      - alert: SignalboxRoutersDown
        expr: >-
          (
            max by (policy_namespace, policy) (signalbox_operator_policy_routers{state="expected"}) > 0
            unless max by (policy_namespace, policy) (signalbox_operator_policy_routers{state="connected"}) > 0
            or max by (policy_namespace, policy) (max_over_time(signalbox_config_info[1h]))
            unless on () signalbox_operator_leader == 1
          )
          unless on (policy_namespace, policy) signalbox_config_info
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: 'Policy {{ $labels.policy_namespace }}/{{ $labels.policy }} has no router.'
          description: Its requests are not being served. kubectl describe routingpolicy gives the cause.

      - alert: SignalboxRouterCutOff
        expr: min by (policy_namespace, policy) (signalbox_condition{type="OperatorReachable"}) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: 'A router of {{ $labels.policy_namespace }}/{{ $labels.policy }} cannot reach the operator.'
          description: It still serves, through the backends' Services. Check the operator's pods, and the network to their port 9444.

      - alert: SignalboxRequestsFailing
        expr: >-
          sum by (policy_namespace, policy) (rate(signalbox_requests_total{result="failed"}[5m]))
          / sum by (policy_namespace, policy) (rate(signalbox_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: 'Over 5% of requests to {{ $labels.policy_namespace }}/{{ $labels.policy }} fail.'
          description: They failed even after failover. The Backends dashboard shows which backend.

      - alert: SignalboxRequestsRefused
        expr: >-
          sum by (policy_namespace, policy, code)
          (rate(signalbox_refusals_total{code=~"capacity_exhausted|no_healthy_backend"}[5m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: 'Policy {{ $labels.policy_namespace }}/{{ $labels.policy }} refuses requests with {{ $labels.code }}.'
          description: No backend is healthy, or none has a free slot within latency.maxWait. Add capacity.

      - alert: SignalboxBackendDown
        expr: >-
          max by (policy_namespace, policy, backend) (signalbox_backend_healthy_endpoints) == 0
          unless on (policy_namespace, policy, backend) signalbox_backend_scaled_to_zero
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'Backend {{ $labels.policy_namespace }}/{{ $labels.backend }} has no healthy pod.'
          description: Its traffic goes to other backends, which may cost more or answer worse.

      # A backend whose calls simply fail loses its pods, and SignalboxBackendDown covers it.
      - alert: SignalboxBackendUnusable
        expr: max by (policy_namespace, policy, backend, reason) (signalbox_backend_problem{reason!="Failing"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: 'Backend {{ $labels.policy_namespace }}/{{ $labels.backend }} does not serve: {{ $labels.reason }}.'
          description: Other backends may be hiding this from callers. The policy's condition BackendsAnswering gives the cause and the fix.

      - alert: SignalboxRouterDegraded
        expr: >-
          min by (policy_namespace, policy, type)
          (signalbox_condition{type=~"StateShared|StateValid|StateDurable|MetricsFresh|ModelLoaded|FloorReachable"}) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: 'A router of {{ $labels.policy_namespace }}/{{ $labels.policy }} reports {{ $labels.type }} as false.'
          description: It still serves. kubectl describe routingpolicy gives the cause and the fix.

      - alert: SignalboxRoutersOutOfSync
        expr: >-
          count by (policy_namespace, policy) (count by (policy_namespace, policy, version) (signalbox_config_info)) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: 'The routers of {{ $labels.policy_namespace }}/{{ $labels.policy }} serve different configurations.'
          description: A router cannot reach the operator, or has refused the new configuration. Its log says which.

  - name: signalbox-operator
    rules:
      - alert: SignalboxOperatorDown
        expr: max by (namespace) (max_over_time(signalbox_operator_leader[1d])) unless on (namespace) signalbox_operator_leader
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No operator replica is running.
          description: Routers keep serving, but changes are not applied, status is not written, and new pods get no sidecar.

      - alert: SignalboxOperatorHasNoLeader
        expr: max by (namespace) (signalbox_operator_leader) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No operator replica leads.
          description: Routers keep serving, but changes to backends and policies are not applied.

      - alert: SignalboxOperatorFailing
        expr: sum by (namespace) (rate(signalbox_operator_reconcile_errors_total[10m])) > 0
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: The operator keeps failing to reconcile.
          description: Its log names the object and the cause.
