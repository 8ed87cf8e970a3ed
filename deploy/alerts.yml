# Example Prometheus rules, for a scrape job named "breakwater". Tune the thresholds in a rehearsal.
groups:
  - name: breakwater-platform
    rules:
      - alert: BreakwaterDown
        expr: up{job="breakwater"} == 0
        for: 30s
        labels: { severity: page }
        annotations: { summary: '{{ $labels.instance }} does not answer.' }
      - alert: BreakwaterNotReady
        expr: breakwater_ready == 0
        for: 30s
        labels: { severity: page }
        annotations: { summary: '{{ $labels.instance }} fails its {{ $labels.check }} check; /readyz says why.' }
      - alert: BreakwaterServerErrors
        expr: sum(rate(breakwater_http_errors_total{code=~"5.."}[1m])) > 1
        for: 1m
        labels: { severity: page }
        annotations: { summary: 'Requests are failing on our side; the log has the cause.' }
      - alert: BreakwaterRateLimiting
        expr: sum(rate(breakwater_http_errors_total{code="429"}[1m])) > 10
        for: 1m
        labels: { severity: warn }
        annotations: { summary: 'Callers are being limited. Behind a proxy, check BREAKWATER_TRUSTED_PROXIES.' }
      - alert: BreakwaterEventLoopSlow
        expr: nodejs_eventloop_lag_p99_seconds{job="breakwater"} > 0.5
        for: 2m
        labels: { severity: warn }
        annotations: { summary: '{{ $labels.instance }} is short of CPU; add a replica.' }
      - alert: BreakwaterOverloaded
        expr: rate(breakwater_shed_total[1m]) > 0
        for: 1m
        labels: { severity: page }
        annotations: { summary: '{{ $labels.instance }} is refusing new viewers; add a replica.' }
      - alert: BreakwaterOutboxStuck
        expr: max(breakwater_outbox_age_seconds) > 15
        for: 30s
        labels: { severity: page }
        annotations: { summary: 'Stored changes are not reaching the other services.' }
      - alert: BreakwaterBreaksDelayed
        expr: max by (topic, group) (breakwater_consumer_lag{topic=~"cue.detected|break.changed|prefetch.due"}) > 100
        for: 30s
        labels: { severity: page }
        annotations: { summary: '{{ $labels.group }} is behind on {{ $labels.topic }}, so pods will be late.' }
      - alert: BreakwaterConsumerBehind
        expr: max by (topic, group) (breakwater_consumer_lag) > 100000
        for: 5m
        labels: { severity: warn }
        annotations: { summary: '{{ $labels.group }} is far behind on {{ $labels.topic }}.' }
      - alert: BreakwaterDeadLetters
        expr: max(breakwater_dead_letters) > 0
        labels: { severity: warn }
        annotations: { summary: 'Some events could not be handled: run "breakwater dead-letters list".' }

  - name: breakwater-revenue
    rules:
      - alert: BreakwaterFillLow
        expr: sum(rate(breakwater_filled_seconds_total[5m])) / sum(rate(breakwater_requested_seconds_total[5m])) < 0.7
        for: 1m
        labels: { severity: page }
        annotations: { summary: 'Less than 70% of break time is being filled.' }
      - alert: BreakwaterPrefetchStalled
        expr: max(breakwater_prefetch_remaining_viewers) > 100 and sum(rate(breakwater_prefetch_issued_total[1m])) == 0
        for: 30s
        labels: { severity: page }
        annotations: { summary: 'A prefetch window is open, and no viewers are being handed out.' }
      - alert: BreakwaterDecisionsSlow
        expr: >-
          histogram_quantile(0.99, sum by (le) (rate(breakwater_decision_seconds_bucket{timing="justInTime"}[2m]))) > 2
        for: 1m
        labels: { severity: warn }
        annotations: { summary: 'Viewers with no prefetched pod wait more than 2 s.' }
      - alert: BreakwaterSourceFailing
        expr: >-
          sum by (kind, source) (rate(breakwater_source_calls_total{outcome=~"timeout|error|backed_off"}[2m]))
          / sum by (kind, source) (rate(breakwater_source_calls_total[2m])) > 0.2
        for: 1m
        labels: { severity: warn }
        annotations: { summary: 'More than a fifth of the calls to {{ $labels.source }} fail.' }
      - alert: BreakwaterEmptyPodsFromFaults
        expr: sum by (cause) (rate(breakwater_degraded_answers_total[1m])) > 0
        for: 30s
        labels: { severity: page }
        annotations:
          { summary: 'Viewers get empty pods because of an internal error or overload: {{ $labels.cause }}.' }
      - alert: BreakwaterCuesUnreadable
        expr: sum by (carrier, code) (increase(breakwater_cue_faults_total[5m])) > 0
        labels: { severity: warn }
        annotations: { summary: 'Cues by {{ $labels.carrier }} cannot be read: {{ $labels.code }}.' }
