groups:
  - name: tieline
    rules:
      - alert: BenchIsDown
        expr: up{job="tieline"} == 0
        for: 30s
        annotations:
          summary: "{{ $labels.bench }} is down. Its service, its computer or the network has stopped."

      - alert: BenchIsNotLogging
        expr: tieline_commit_age_seconds > 60
        annotations:
          summary: "{{ $labels.bench }} answers, but has stored nothing for a minute. Check its disk."

      - alert: BenchHasAnAlarm
        expr: tieline_alarms > 0
        annotations:
          summary: "{{ $labels.bench }} has an alarm: {{ $labels.kind }}. See its dashboard."
