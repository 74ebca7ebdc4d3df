# Example rules for Prometheus: name this file under `rule_files`. They expect the job to be called planecode.
groups:
  - name: planecode
    rules:
      - alert: PlanecodeWordsNotDecoded
        expr: sum(increase(planecode_failed_words_total[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Some words were too damaged to decode. The log's warnings name the encoder.

      - alert: PlanecodeCorrectionsRising
        expr: |
          sum(increase(planecode_corrected_symbols_total[1h]))
            > 1000 + 10 * sum(increase(planecode_corrected_symbols_total[1d] offset 1h)) / 24
        labels: {severity: warning}
        annotations:
          summary: Ten times as many symbols are corrected as on the day before. A disk or a link may be failing.

      - alert: PlanecodeStreamsFailing
        expr: sum by (cause) (increase(planecode_failed_streams_total{cause!="client"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Streams ended in a fault of the {{ $labels.cause }}. A wrong checksum is one of the input."

      - alert: PlanecodeServerErrors
        expr: sum(rate(planecode_requests_total{status=~"5.."}[5m])) > 0.01 * sum(rate(planecode_requests_total[5m]))
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: More than 1% of the requests fail through the service's fault.

      - alert: PlanecodeDown
        expr: up{job="planecode"} == 0 or planecode_redis_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer, or cannot reach Redis."

      - alert: PlanecodeJobsStuck
        expr: |
          max(min_over_time(planecode_unfinished_jobs{lane="short"}[10m])) > 0
            and max(increase(planecode_jobs_total{event="ready"}[10m])) == 0
        labels: {severity: warning}
        annotations:
          summary: Short jobs wait, and none has finished for ten minutes. Is a worker running?
